package papers

import (
	"math"

	"github.com/minimize/minimize/methods/internal/driver"
)

// differences estimates gradients from values. Lemeshko and Tsoi say only that
// their step was adjusted automatically, so the rule is ours: a forward
// difference, redone centrally if its estimated error is too large a part of it.
type differences struct {
	obj       *driver.Objective
	curvature []float64 // from each variable's latest central difference; NaN before the first
}

func newDifferences(obj *driver.Objective) *differences {
	d := &differences{obj: obj, curvature: make([]float64, obj.Dim())}
	for i := range d.curvature {
		d.curvature[i] = math.NaN()
	}
	return d
}

// drive runs a step that needs gradients under a driver that keeps none, and
// applies the gradient test to the estimates.
func (d *differences) drive(step driver.Step, start *driver.Point, gtol float64) driver.Step {
	here, there := start.Clone(), start.Clone()
	usable := d.estimate(here)
	level := func() bool { return norm(here.Grad) <= d.obj.Tolerance(gtol) }
	return func(at, next *driver.Point) error {
		if !usable {
			return driver.ErrNoProgress
		}
		if level() {
			return doneAt(at, next)
		}
		if err := step(here, there); err != nil {
			return err
		}
		here, there = there, here
		copy(next.X, here.X)
		next.F = here.F
		return doneIf(level())
	}
}

// estimate fills p.Grad from p.X and p.F, and reports whether it is finite.
func (d *differences) estimate(p *driver.Point) bool {
	d.obj.Aside(func() {
		for i := range p.X {
			p.Grad[i] = d.partial(p, i)
		}
	})
	return driver.AllFinite(p.Grad)
}

func (d *differences) partial(p *driver.Point, i int) float64 {
	const allowedError = 1e-3
	x := p.X[i]
	stepOf := func(relative float64) float64 { return (x + relative*max(1, math.Abs(x))) - x }
	rise := func(step float64) float64 {
		p.X[i] = x + step
		f := d.obj.Value(p.X)
		p.X[i] = x
		return f - p.F
	}
	if driver.Finite(d.curvature[i]) {
		k := stepOf(math.Sqrt(driver.Epsilon))
		slope := rise(k) / k
		estimatedError := k*math.Abs(d.curvature[i])/2 + 2*driver.Epsilon*math.Abs(p.F)/k
		if driver.Finite(slope) && estimatedError <= allowedError*math.Abs(slope) {
			return slope
		}
	}
	k := stepOf(math.Cbrt(driver.Epsilon))
	ahead, behind := rise(k), rise(-k)
	d.curvature[i] = (ahead + behind) / (k * k)
	switch {
	case !driver.Finite(ahead):
		return -behind / k
	case !driver.Finite(behind):
		return ahead / k
	}
	return (ahead - behind) / (2 * k)
}
