package global

import (
	"math"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// confirmCusp gives a second verdict on a polish that could not start because
// the slope is infinite, as it is when a find lies exactly in a cusp. Off the
// bounds, the check for free points applies, and that needs no slope there.
func confirmCusp(obj *driver.Objective, r *opt.Result) {
	const tolerance = 1e-9
	p := obj.Problem
	inside := func(x []float64) bool {
		for i, v := range x {
			if p.Lower != nil && !(v > p.Lower[i]) || p.Upper != nil && !(v < p.Upper[i]) {
				return false
			}
		}
		return true
	}
	if r.Reason != opt.DomainEdge || !p.Kinks || p.Constraints != nil || p.Lower == nil && p.Upper == nil || !inside(r.X) {
		return
	}
	free := obj.Derive(&opt.Problem{
		Kinks: true, Irregular: p.Irregular, VariableName: p.VariableName,
		Value: func(x []float64) float64 {
			if !inside(x) {
				return math.NaN()
			}
			return obj.Value(x)
		},
		Gradient: func(x, grad []float64) float64 {
			if !inside(x) {
				return math.NaN()
			}
			return obj.RawGradient(x, grad)
		},
	}, obj.Start)
	free.Expect(absolute(obj.Start))
	if found := check.Examine(free, r.X, tolerance); found.Status == opt.Converged && obj.Halted() == nil {
		r.Verdict, r.BoundMultipliers = found.Verdict, make([]float64, len(r.X))
	}
}
