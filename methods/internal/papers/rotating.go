package papers

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/linesearch"
)

// RotatingCoordinates is Rosenbrock's method. It feels its way along n orthogonal
// directions, and after each stage turns them so that the first points along the
// stage's net move. One iteration is one stage.
type RotatingCoordinates struct {
	H0, XTol float64
}

// Info describes the method.
func (m *RotatingCoordinates) Info() driver.Info {
	return driver.Info{
		Name:    "rotating-coordinates",
		Summary: "Rosenbrock's method: trial steps along axes that turn with the valley; no derivatives",
		Source:  "Rosenbrock's method in its standard form, as compared in " + lemeshkoTsoi,
		Cost:    "about 4n values and n³ work; two n-by-n matrices",
		Options: []driver.Option{
			driver.Real(&m.H0, "h0", 0.1, driver.Positive, "the first step length"),
			driver.Real(&m.XTol, "xtol", 1e-10, driver.Fraction, "stop when every step is this small beside x"),
		},
		ValuesOnly: true, Matrices: 2,
	}
}

// axis is one direction, with its record in the current stage.
type axis struct {
	dir              []float64
	step, total      float64
	gained, finished bool
}

type rotatingRun struct {
	obj    *driver.Objective
	xtol   float64
	axes   []axis
	turned [][]float64 // the next stage's directions
	trial  []float64
}

// Start begins a run.
func (m *RotatingCoordinates) Start(obj *driver.Objective, _ *driver.Point) driver.Step {
	n := obj.Dim()
	r := &rotatingRun{obj: obj, xtol: m.XTol, axes: make([]axis, n), turned: make([][]float64, n), trial: make([]float64, n)}
	for i := range n {
		r.axes[i] = axis{dir: make([]float64, n), step: m.H0}
		r.axes[i].dir[i] = 1
		r.turned[i] = make([]float64, n)
	}
	return r.stage
}

func (r *rotatingRun) stage(at, next *driver.Point) error {
	next.Set(at)
	for i := 0; ; i = (i + 1) % len(r.axes) {
		r.try(&r.axes[i], next)
		if (linesearch.Line{From: at, To: next}).TooFar() {
			return driver.ErrUnbounded
		}
		small := r.obj.Tolerance(r.xtol) * max(1, floats.Norm(next.X, math.Inf(1)))
		allFinished, allSmall := true, true
		for j := range r.axes {
			a := &r.axes[j]
			isSmall := math.Abs(a.step) <= small
			a.finished = a.finished || isSmall
			allFinished, allSmall = allFinished && a.finished, allSmall && isSmall
		}
		if allFinished || r.obj.Halted() != nil {
			r.rotate(small)
			return doneIf(allSmall)
		}
	}
}

// try moves p one step along a if f falls there.
func (r *rotatingRun) try(a *axis, p *driver.Point) {
	floats.AddScaledTo(r.trial, p.X, a.step, a.dir)
	f := r.obj.Value(r.trial)
	if f >= p.F {
		a.step *= -0.5
		a.finished = a.finished || a.gained
		return
	}
	copy(p.X, r.trial)
	p.F = f
	a.total += a.step
	a.step *= 3
	a.gained = true
}

// rotate orthonormalises the net moves along directions i to n, for each i, and
// makes up any that are missing from the old directions.
func (r *rotatingRun) rotate(small float64) {
	n, kept := len(r.axes), 0
	for i := 0; i < 2*n && kept < n; i++ {
		if r.obj.Halted() != nil {
			return
		}
		v := r.turned[kept]
		if i < n {
			clear(v)
			for _, a := range r.axes[i:] {
				floats.AddScaled(v, a.total, a.dir)
			}
		} else {
			copy(v, r.axes[i-n].dir)
		}
		if orthonormalise(v, r.turned[:kept]) {
			kept++
		}
	}
	for i, a := range r.axes {
		r.axes[i] = axis{dir: r.turned[i], step: max(math.Abs(a.step), small)}
		r.turned[i] = a.dir
	}
}

// orthonormalise makes v a unit vector orthogonal to basis, by two passes of
// Gram-Schmidt, and reports whether enough of it was left for that.
func orthonormalise(v []float64, basis [][]float64) bool {
	before := norm(v)
	for range 2 {
		for _, b := range basis {
			floats.AddScaled(v, -floats.Dot(v, b), b)
		}
	}
	after := norm(v)
	floats.Scale(1/after, v)
	return after > 1e-10*before && driver.AllFinite(v)
}
