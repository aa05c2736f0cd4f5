// Package policy takes an unconstrained run to its checked end, with a method
// that the user named or with those that auto chooses.
package policy

import (
	"cmp"
	"math"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// The relative accuracy that a named method must show, and the accuracy that
// will do once it can go no further.
const (
	namedTolerance   = 1e-6
	settledTolerance = 1e-4
)

// Named runs one method. When its own stopping test holds at a point that fails
// the check, the test is tightened and the method goes on.
func Named(obj *driver.Objective, method driver.Method, start []float64) check.Finding {
	tolerance := cmp.Or(obj.Settings.Tolerance, namedTolerance)
	run := driver.Begin(obj, method, start)
	defer func() { run.Close() }()
	if !driver.Finite(run.At.F) { // the slope is infinite, so no method can take a first step
		if found := check.Examine(obj, start, tolerance); found.Onward != nil {
			run.Close()
			run = driver.Begin(obj, method, found.Onward)
		}
	}
	for before := math.Inf(1); ; {
		pause := run.Advance(math.MaxInt)
		if pause == driver.Halted {
			return halted(obj)
		}
		x := answer(obj, run.At)
		found := check.Examine(obj, x, tolerance)
		more := pause == driver.Done && run.Tighten()
		if !more && found.Status == opt.Stalled && obj.Settings.Tolerance == 0 {
			found = check.Examine(obj, x, settledTolerance)
		}
		if obj.Halted() != nil {
			return halted(obj)
		}
		wantsTarget := obj.Settings.Target != nil && found.Status == opt.Converged && found.F < before
		if !more || found.Status != opt.Stalled && !wantsTarget {
			return check.Conclude(obj, found)
		}
		before = found.F
	}
}

// answer is the method's last point, unless an earlier one was really lower.
// Within the rounding error of f, the last point is the more accurate.
func answer(obj *driver.Objective, last *driver.Point) []float64 {
	if last.F > obj.Best.F && !(driver.Finite(last.F) && last.F-obj.Best.F <= 4*obj.Rounding(last, make([]float64, obj.Dim()))) {
		return obj.Best.X
	}
	return last.X
}

// halted is the finding for a run that ended from outside. It has no gradient.
func halted(obj *driver.Objective) check.Finding {
	return check.Finding{Verdict: *obj.Halted(), Point: obj.Best}
}
