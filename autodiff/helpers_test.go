package autodiff_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/autodiff"
	"github.com/minimize/minimize/parse"
)

// failer is what testing.TB and rapid.T have in common.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func number(v float64) autodiff.Array { return autodiff.Array{Values: []float64{v}} }

var constants = map[string]autodiff.Array{
	"n": number(4),
	"y": {Shape: []int{4}, Values: []float64{0.5, -1, 2, 0.25}},
	"k": {Shape: []int{4}, Values: []float64{3, 1, 1, 4}},
	"A": {Shape: []int{2, 4}, Values: []float64{1, 2, 3, 4, -1, 0.5, 0, 2}},
}

func source(t failer, objective string, constraints ...string) autodiff.Source {
	t.Helper()
	f, err := parse.Parse(objective)
	if err != nil {
		t.Fatalf("%s: %v", objective, err)
	}
	s := autodiff.Source{Objective: f, Constants: constants}
	for _, text := range constraints {
		c, err := parse.ParseRelation(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		s.Constraints = append(s.Constraints, c)
	}
	return s
}

func compile(t testing.TB, objective string, constraints ...string) *autodiff.Program {
	t.Helper()
	p, err := autodiff.Compile(t.Context(), source(t, objective, constraints...))
	if err != nil {
		t.Fatalf("%s: %v", objective, err)
	}
	return p
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

func wavy(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.7 + 0.4*math.Sin(float64(3*i*i+1))
	}
	return x
}

// difference is a five-point derivative of f along axis i.
func difference(f func([]float64) float64, x []float64, i int) float64 {
	const h = 1e-4
	at := func(k float64) float64 {
		defer func(was float64) { x[i] = was }(x[i])
		x[i] += k * h
		return f(x)
	}
	return (8*(at(1)-at(-1)) - at(2) + at(-2)) / (12 * h)
}

// checkDerivatives compares every kind of derivative with differences and with one another.
func checkDerivatives(t failer, e *autodiff.Evaluator, x []float64, tolerance float64) {
	t.Helper()
	n := len(x)
	grad, product, hess := make([]float64, n), make([]float64, n), mat.NewSymDense(n, nil)
	if f := e.Gradient(x, grad); f != e.Value(x) {
		t.Fatalf("Gradient gives the value %v, and Value gives %v", f, e.Value(x))
	}
	e.Hessian(x, hess)
	v, slope := wavy(n + 1)[1:], 0.0
	e.HessianVector(x, v, product)
	for i := range x {
		slope += grad[i] * v[i]
		if want := difference(e.Value, x, i); !near(grad[i], want, tolerance) || !near(e.Partial(x, i), grad[i], 1e-10) {
			t.Fatalf("partial %d is %v in the gradient and %v alone, want %v", i, grad[i], e.Partial(x, i), want)
		}
		along := 0.0
		for j := range x {
			along += hess.At(i, j) * v[j]
			if want := difference(func(x []float64) float64 { return e.Partial(x, i) }, x, j); !near(hess.At(i, j), want, tolerance) {
				t.Fatalf("Hessian entry %d, %d is %v, want %v", i, j, hess.At(i, j), want)
			}
		}
		if !near(product[i], along, 1e-9) {
			t.Fatalf("entry %d of the Hessian-vector product is %v, want %v", i, product[i], along)
		}
	}
	if got := e.Directional(x, v); !near(got, slope, 1e-9) {
		t.Fatalf("the directional derivative is %v, want %v", got, slope)
	}
	if start, column, complete := e.HessianPattern(); complete {
		values, sparse := make([]float64, len(column)), mat.NewSymDense(n, nil)
		e.SparseHessian(x, values)
		for i := range n {
			for at := start[i]; at < start[i+1]; at++ {
				sparse.SetSym(i, int(column[at]), values[at])
			}
		}
		if !mat.EqualApprox(sparse, hess, 1e-10) {
			t.Fatalf("the sparse Hessian is %v, want %v", mat.Formatted(sparse), mat.Formatted(hess))
		}
	}
}
