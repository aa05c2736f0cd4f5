// Package methods minimises a numerical function. Every method runs on one
// driver and ends in the same check of its answer.
package methods

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// ErrStartNotFinite is returned when the function has no finite value at the start.
var ErrStartNotFinite = errors.New("f is not finite at the start")

// Minimize seeks a minimum of problem from start. An error means bad input;
// any other end, a cancelled context included, is a Result with the best point.
func Minimize(ctx context.Context, problem opt.Problem, start []float64, settings opt.Settings) (*opt.Result, error) {
	method, err := lookup(settings.Method)
	if err != nil {
		return nil, err
	}
	if method == nil {
		return nil, errors.New("name a method")
	}
	obj := driver.NewObjective(driver.NewLedger(ctx, settings, len(start)), &problem, start)
	run := driver.Begin(obj, method, start)
	defer run.Close()
	if !driver.Finite(obj.Best.F) {
		return nil, ErrStartNotFinite
	}
	verdict := opt.Verdict{Status: opt.Stalled, Reason: opt.NoProgress, Message: "The method stopped; the point is not checked."}
	if run.Advance(math.MaxInt) == driver.Halted {
		verdict = *obj.Halted()
	}
	return &opt.Result{
		Verdict: verdict, X: obj.Best.X, F: obj.Best.F, GradientNorm: floats.Norm(run.At.Grad, 2),
		Stages: obj.Stages, Iterations: obj.Iterations, Evaluations: obj.Evaluations,
	}, nil
}
