package linesearch

import (
	"context"
	"errors"
	"math"
	"testing"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// curve returns a value and a slope.
type curve func(x float64) (float64, float64)

// lineOn runs from 0 in the direction 1.
func lineOn(c curve) Line {
	problem := &opt.Problem{
		Value:    func(x []float64) float64 { f, _ := c(x[0]); return f },
		Gradient: func(x, g []float64) (f float64) { f, g[0] = c(x[0]); return f },
	}
	from := driver.NewPoint(1)
	obj := driver.NewObjective(driver.NewLedger(context.Background(), opt.Settings{}, 1), problem, from.X)
	obj.Evaluate(from)
	return Line{Obj: obj, From: from, To: driver.NewPoint(1), Dir: []float64{1}}
}

var searches = []struct {
	name     string
	run      func(l Line, first float64) (float64, error)
	accuracy float64 // on a curve that is not a parabola
}{
	{"parabola", Line.Parabola, 0.5},
	{"parabolas", func(l Line, first float64) (float64, error) { return l.Parabolas(first, 1e-6) }, 1e-4},
	{"golden", func(l Line, first float64) (float64, error) { return l.Golden(first, 1e-6) }, 1e-6},
	{"exact", Line.Exact, 1e-11},
}

func valley(x float64) (float64, float64) { return math.Exp(x) - 5*x, math.Exp(x) - 5 }

func TestSearchesFindTheMinimum(t *testing.T) {
	curves := map[string]struct {
		curve
		minimiser float64
	}{
		"smooth":        {valley, math.Log(5)},
		"NaN beyond it": {func(x float64) (float64, float64) { return -2*x - math.Log(2-x), 1/(2-x) - 2 }, 1.5},
	}
	for _, search := range searches {
		for name, c := range curves {
			for _, first := range []float64{1e-12, 0.3, 1, 1e12} {
				line := lineOn(c.curve)
				a, err := search.run(line, first)
				if err != nil || math.Abs(a/c.minimiser-1) > search.accuracy {
					t.Errorf("%s on %s from %g: %g, %v; want %g", search.name, name, first, a, err, c.minimiser)
				}
				if f, _ := c.curve(a); line.To.X[0] != a || line.To.F != f || f >= line.From.F {
					t.Errorf("%s on %s from %g leaves %+v for the length %g", search.name, name, first, line.To, a)
				}
			}
		}
	}
}

func TestOneParabolaIsExactOnAParabola(t *testing.T) {
	line := lineOn(func(x float64) (float64, float64) { return (x - 1.3) * (x - 1.3), 2 * (x - 1.3) })
	a, err := line.Parabola(1)
	if values := line.Obj.Evaluations.F - 1; err != nil || math.Abs(a-1.3) > 1e-15 || values != 3 {
		t.Errorf("%g, %v after %d values; want 1.3 after 3", a, err, values)
	}
}

func TestSearchesSayWhyTheyFail(t *testing.T) {
	for want, c := range map[error]curve{
		driver.ErrUnbounded:  func(x float64) (float64, float64) { return -x, -1 },
		driver.ErrNoProgress: func(x float64) (float64, float64) { return math.Sqrt(-x), -1 },
	} {
		for _, search := range searches {
			if _, err := search.run(lineOn(c), 1); !errors.Is(err, want) {
				t.Errorf("%s: %v; want %v", search.name, err, want)
			}
		}
	}
}

func TestBacktrack(t *testing.T) {
	steep := func(x float64) (float64, float64) { return (x - 0.1) * (x - 0.1), 2 * (x - 0.1) }
	if a, err := lineOn(steep).Backtrack(0.1); a != 0.0625 || err != nil {
		t.Errorf("%g, %v; want 0.0625", a, err)
	}
	hidden := func(x float64) (float64, float64) { return 1, 1e-20 * (x - 1) }
	if a, err := lineOn(hidden).Backtrack(1e-24); a != 1 || err != nil {
		t.Errorf("where only the gradient shows progress: %g, %v; want 1", a, err)
	}
	level := func(float64) (float64, float64) { return 1, -1e-20 }
	if _, err := lineOn(level).Backtrack(1e-24); !errors.Is(err, driver.ErrNoProgress) {
		t.Errorf("where nothing shows progress: %v", err)
	}
}

func TestSearchesDoNotAllocate(t *testing.T) {
	line := lineOn(valley)
	if n := testing.AllocsPerRun(5, func() {
		for _, search := range searches {
			_, _ = search.run(line, 1)
		}
		_, _ = line.Backtrack(1)
	}); n != 0 {
		t.Errorf("%g allocations", n)
	}
}
