package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/papers"
)

// This file looks for ways down from a kink that cancelling gradients do not rule out.

// descendRoughly runs a private r-algorithm from x, with variable held, unless that is -1, kept still.
func (e *examiner) descendRoughly(x []float64, held int, first, last float64) *sample {
	units := e.obj.Units(x)
	if held >= 0 {
		units[held] = 0
	}
	view := e.obj.Private(x, units)
	method := driver.Default(&papers.RAlg{})
	method.H0, method.GTol, method.XTol = first, math.SmallestNonzeroFloat64, last
	run := driver.Begin(view.Objective, method, view.Start)
	defer run.Close()
	run.Advance(100 + 10*len(x))
	return e.sample(slices.Clone(view.Outer(view.Best.X)))
}

// shakeRoughly descends from a little way off. At a saddle that finds the way down, however it curves.
func (e *examiner) shakeRoughly() *sample {
	const (
		mostVariables = 400
		offset        = 1e-3
	)
	at := e.given
	if len(at.X) > mostVariables {
		return nil
	}
	start := floats.AddScaledTo(make([]float64, len(at.X)), at.X, offset, e.anyDirection(at.X))
	if end := e.descendRoughly(start, -1, offset, 1e-3*offset); end.below(at) && e.disqualifies(end) {
		return end
	}
	return nil
}

// alongCusp follows the floor of a cusp such as √|y - x²|. Its walls are so steep
// that their gradients cancel anywhere on it, even where the floor slopes.
func (e *examiner) alongCusp(b balance) *sample {
	const mostVariables = 30
	at, n := e.given, len(e.given.X)
	if n == 1 || n > mostVariables {
		return nil
	}
	farther, steepness := e.along(at, min(1e3*b.radius, 1e-2), e.anyDirection(at.X)), 0.0
	for i, g := range farther.Grad {
		steepness = math.Hypot(steepness, g*e.size(at.X, i))
	}
	if !(b.scale > 5*steepness) {
		return nil
	}
	for k := range 2 * n {
		i, lowest := k/2, at
		for step := 0.01 * float64(1-k%2*2); math.Abs(step) < 1; step *= 2 {
			x := slices.Clone(lowest.X)
			x[i] += step * e.size(x, i)
			next := e.descendRoughly(x, i, math.Abs(step), driver.Epsilon)
			if !(next.F < lowest.F) {
				break
			}
			lowest = next
		}
		if lowest != at && lowest.F < at.F-e.tolerance*e.tolerance*e.valueScale() {
			return lowest
		}
	}
	return nil
}
