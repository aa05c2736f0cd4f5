package leastsq

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/methods/internal/driver"
)

// Suits reports whether the objective is a sum of squares with a Jacobian of moderate size.
func Suits(obj *driver.Objective) bool {
	const mostVariables, mostEntries = 1500, 50_000_000
	return obj.Dim() <= mostVariables && obj.Squares() != nil && obj.Squares().Len*obj.Dim() <= mostEntries
}

// Leap takes full Gauss-Newton steps, however f rises on the way, and returns
// the lowest point met. They cut across a winding valley that a descent method
// must follow to its end, and resolve directions too flat for the Hessian.
func Leap(obj *driver.Objective, from []float64) []float64 {
	const mostWork = 1_000_000_000
	n, rows := len(from), obj.Squares().Len
	jac, residuals, step := mat.NewDense(rows, n, nil), mat.NewVecDense(rows, nil), mat.NewVecDense(n, nil)
	x, best, least := slices.Clone(from), from, 0.0
	for k := range min(2*n+10, mostWork/(rows*n*n)) {
		sum := obj.Jacobian(x, residuals.RawVector().Data, jac)
		if !driver.Finite(sum) || !driver.AllFinite(jac.RawMatrix().Data) {
			break
		}
		if k == 0 {
			least = sum
		} else if sum < least*(1-1e-9) {
			best, least = slices.Clone(x), sum
		}
		// A poor condition number is only a warning.
		if err := step.SolveVec(jac, residuals); err != nil && !errors.As(err, new(mat.Condition)) {
			break
		}
		floats.Sub(x, step.RawVector().Data)
	}
	return best
}
