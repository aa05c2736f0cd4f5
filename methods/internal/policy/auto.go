package policy

import (
	"cmp"
	"math"
	"slices"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/leastsq"
	"github.com/minimize/minimize/methods/internal/newton"
	"github.com/minimize/minimize/methods/internal/papers"
	"github.com/minimize/minimize/methods/opt"
)

const (
	autoTolerance = 1e-9
	// matrixLimit is the most variables for which auto uses a method with an n-by-n matrix.
	matrixLimit = 1500
	// mostRounds bounds how often one attempt goes on from where the check points.
	mostRounds = 12
)

// Auto chooses methods from the problem's structure. Each attempt starts afresh
// from start, and the first checked minimum that is as low as anything seen is the answer.
func Auto(obj *driver.Objective, start []float64) check.Finding {
	a := automaton{obj: obj, tolerance: cmp.Or(obj.Settings.Tolerance, autoTolerance)}
	var best check.Finding
	for method, from := range a.attempts(start, &best) {
		found := a.pursue(method, from)
		if obj.Halted() != nil {
			return halted(obj)
		}
		if best.X == nil || a.improves(found, best) {
			best = found
		}
		if best.Status == opt.Converged || best.Reason == opt.Falls {
			break
		}
	}
	if best = check.Conclude(obj, best); best.Reason == opt.Falls && obj.Dim() <= check.DenseLimit {
		return a.lookBeforeFalling(start, best)
	}
	return best
}

// lookBeforeFalling repeats a run that fell without limit in short steps, in
// case a long one jumped over a minimum, as it can over the pole of x + 1/x.
func (a *automaton) lookBeforeFalling(start []float64, fallen check.Finding) (found check.Finding) {
	run := driver.Begin(a.obj, &newton.TrustRegion{Scale: newton.BySize, Radius: 0.05, Cautious: true}, start)
	defer run.Close()
	if run.Advance(150) == driver.NoProgress {
		found = check.Examine(a.obj, tidy(a.obj, run.At.X), a.tolerance)
	}
	if found.Status != opt.Converged || a.obj.Halted() != nil {
		return fallen
	}
	a.obj.Warnings = append(a.obj.Warnings, "this optimum is only local: farther off, f is unbounded")
	return found
}

type automaton struct {
	obj       *driver.Objective
	tolerance float64
}

// attempts yields the methods to try, in order, each with its start.
func (a *automaton) attempts(start []float64, best *check.Finding) func(yield func(driver.Method, []float64) bool) {
	return func(yield func(driver.Method, []float64) bool) {
		n := a.obj.Dim()
		fit := a.obj.Problem.Fit && a.obj.Squares() != nil
		if fit && !yield(driver.Default(&leastsq.LM{}), start) {
			return
		}
		if a.obj.Problem.Kinks && !yield(a.kinked(), start) {
			return
		}
		// With many terms, a dense Hessian costs far more than the few products that a step needs.
		if costly := n > 20 && n <= check.DenseLimit && a.obj.Problem.Terms*n > 1e7; costly && !yield(driver.Default(&newton.CG{}), start) {
			return
		}
		if !yield(a.smooth(), start) {
			return
		}
		if !fit && leastsq.Suits(a.obj) && !yield(driver.Default(&leastsq.LM{}), start) {
			return
		}
		if n <= check.DenseLimit {
			for _, scale := range []newton.Scaling{newton.BySize, newton.Unscaled} {
				if !yield(&newton.TrustRegion{Scale: scale, Radius: 0.1}, start) {
					return
				}
			}
		} else if n <= matrixLimit && !yield(driver.Default(&newton.TrustRegion{}), best.X) {
			return
		}
		if !yield(limitedMemory(), start) || n > check.DenseLimit {
			return
		}
		// A start far out on a plateau or an asymptote has lost its bearings; nearer to 0 it may not have.
		for _, part := range []float64{0.1, 0.01} {
			nearer := slices.Clone(start)
			for i := range nearer {
				nearer[i] *= part
			}
			if best.Reason != opt.DomainEdge && !slices.Equal(nearer, start) && !yield(a.smooth(), nearer) {
				return
			}
		}
	}
}

func (a *automaton) smooth() driver.Method {
	if a.obj.Dim() <= check.DenseLimit {
		return driver.Default(&newton.TrustRegion{})
	}
	return driver.Default(&newton.CG{})
}

func (a *automaton) kinked() driver.Method {
	if a.obj.Dim() > matrixLimit {
		return limitedMemory()
	}
	method := driver.Default(&papers.RAlg{})
	method.H0, method.GTol, method.XTol = 0.1, math.SmallestNonzeroFloat64, 1e-13
	return method
}

func limitedMemory() driver.Method {
	method := driver.Default(&newton.LBFGS{})
	method.GTol = 0 // it ends when it stops gaining
	return method
}

// improves reports whether one finding is a better answer than another. Within rounding, a minimum beats a failure.
func (a *automaton) improves(found, best check.Finding) bool {
	if !driver.Finite(found.F) {
		return false
	}
	noise := 4 * a.obj.Rounding(&found.Point, make([]float64, len(found.X)))
	if found.Status == opt.Converged {
		return found.F <= best.F+noise
	}
	return found.F < best.F-noise
}

// pursue runs a method, checks its answer, and goes on along any way down that the check finds.
func (a *automaton) pursue(method driver.Method, x []float64) (found check.Finding) {
	for round, idle := 0, 0; round < mostRounds && idle < 3; round++ {
		before := found
		var pause driver.Pause
		x, pause = a.run(method, x, round)
		if method.Info().Kinks && a.obj.Dim() <= check.DenseLimit {
			x = a.polish(x)
		} else if pause == driver.Spent && leastsq.Suits(a.obj) {
			x = leastsq.Leap(a.obj, x)
		}
		found = check.Examine(a.obj, tidy(a.obj, x), a.tolerance)
		if found.Status == opt.Converged || found.Status == opt.Unbounded || a.obj.Halted() != nil {
			return found
		}
		if idle++; round == 0 || found.Onward != nil && found.Reason != opt.NoProgress || a.improves(found, before) {
			idle = 0
		}
		switchToKinks := found.Kink && !method.Info().Kinks
		switch x = found.X; {
		case found.Onward != nil:
			a.obj.Note("escape")
			x = found.Onward
		case pause != driver.Spent && !switchToKinks && !method.Info().Kinks:
			idle = math.MaxInt
		}
		if switchToKinks {
			method = a.kinked()
		} else if round > 0 && !found.Kink && method.Info().Name != a.smooth().Info().Name && a.obj.Dim() <= check.DenseLimit {
			method = a.smooth()
		}
	}
	if found.Status == opt.Saddle { // auto does not stop at one by choice
		found.Verdict = opt.Verdict{Status: opt.Stalled, Reason: opt.NoProgress, Message: "The run kept meeting saddles, and this is the last of them; go on from here, or try another start."}
	}
	return found
}
