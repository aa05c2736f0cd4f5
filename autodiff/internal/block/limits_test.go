package block_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/autodiff"
	"github.com/minimize/minimize/autodiff/internal/block"
	"github.com/minimize/minimize/parse"
)

// everything returns the value, gradient, Hessian and residuals' Jacobian of a formula.
func everything(t *testing.T, text string) []float64 {
	formula, err := parse.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	p, err := autodiff.Compile(t.Context(), autodiff.Source{Objective: formula})
	if err != nil {
		t.Fatal(err)
	}
	x, grad := make([]float64, p.Dim()), make([]float64, p.Dim())
	for i := range x {
		x[i] = math.Cos(float64(i))
	}
	e, residuals := p.Evaluator(t.Context()), p.Residuals(t.Context())
	var hess mat.SymDense
	var jac mat.Dense
	e.Hessian(x, &hess)
	residuals.Jacobian(x, make([]float64, residuals.Len()), &jac)
	return slices.Concat([]float64{e.Gradient(x, grad)}, grad, hess.RawSymmetric().Data, jac.RawMatrix().Data)
}

func TestResultsDoNotDependOnMemory(t *testing.T) {
	const formula = "sum(i in 1..700, (x[(i*i)%7]*sin(i) - sum(j in 1..i%40, x[j%5]*cos(i*j))^2/100)^2)"
	want := everything(t, formula)
	block.LeaveNoRoom(t)
	if got := everything(t, formula); !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("with no room for constants or rows, the results are off by %v", floats.Distance(got, want, math.Inf(1)))
	}
}
