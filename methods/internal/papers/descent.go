package papers

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/linesearch"
)

// Search names a line search.
type Search string

// The line searches.
const (
	SearchParabola  Search = "parabola"
	SearchParabolas Search = "parabolas"
	SearchGolden    Search = "golden"
	SearchExact     Search = "exact"
)

func lineTolOption(field *float64) driver.Option {
	return driver.Real(field, "linetol", 1e-3, driver.Fraction, "the relative accuracy of a search by parabolas or golden section")
}

// descent is what steepest descent and the conjugate gradient methods share: a
// search along the negative gradient plus a multiple of the last direction.
type descent struct {
	obj      *driver.Objective
	search   Search
	lineTol  float64
	evaluate func(*driver.Point) bool // gives the gradient after a search on values
	dir      []float64
	oldGrad  []float64 // where the last search began
	distance float64   // of the last move, and so the first trial of the next
}

func newDescent(obj *driver.Objective, search Search, lineTol float64) *descent {
	return &descent{
		obj: obj, search: search, lineTol: lineTol, evaluate: obj.Evaluate,
		dir: make([]float64, obj.Dim()), oldGrad: make([]float64, obj.Dim()), distance: 1,
	}
}

// step moves along -g + beta·dir, or along -g if that leads nowhere.
func (d *descent) step(at, next *driver.Point, beta float64) error {
	copy(d.oldGrad, at.Grad)
	if beta != 0 {
		floats.Scale(beta, d.dir)
		floats.Sub(d.dir, at.Grad)
		if floats.Dot(at.Grad, d.dir) < 0 {
			if err := d.advance(at, next); !errors.Is(err, driver.ErrNoProgress) {
				return err
			}
		}
		d.obj.Note("reset")
	}
	floats.ScaleTo(d.dir, -1, at.Grad)
	return d.advance(at, next)
}

func (d *descent) advance(at, next *driver.Point) error {
	length := norm(d.dir)
	a, err := d.along(at, next, d.distance/length)
	if err == nil {
		d.distance = a * length
	}
	return err
}

// along searches d.dir from the trial length first, and fills all of next.
func (d *descent) along(at, next *driver.Point, first float64) (a float64, err error) {
	line := linesearch.Line{Obj: d.obj, From: at, To: next, Dir: d.dir}
	switch d.search {
	case SearchExact:
		return line.Exact(first / 4)
	case SearchParabola:
		a, err = line.Parabola(first)
	case SearchParabolas:
		a, err = line.Parabolas(first, d.lineTol)
	case SearchGolden:
		a, err = line.Golden(first, d.lineTol)
	}
	if err == nil && !d.evaluate(next) {
		err = driver.ErrNoProgress
	}
	return a, err
}

// fletcherReeves returns beta = |g|²/|g_old|².
func (d *descent) fletcherReeves(grad []float64) float64 {
	ratio := norm(grad) / norm(d.oldGrad)
	return ratio * ratio
}

// polakRibiere returns beta = g·(g - g_old)/|g_old|², or 0 if that is negative.
func (d *descent) polakRibiere(grad []float64) float64 {
	return max(0, d.fletcherReeves(grad)-floats.Dot(grad, d.oldGrad)/floats.Dot(d.oldGrad, d.oldGrad))
}
