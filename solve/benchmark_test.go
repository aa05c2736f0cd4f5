package solve_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/optimize"

	"github.com/minimize/minimize/methods/opt"
	"github.com/minimize/minimize/solve"
)

// BenchmarkLargeSolve minimises 50,000 Rosenbrock valleys. Our runs start from
// the formula's text and end with the check; gonum's has a hand-written gradient.
func BenchmarkLargeSolve(b *testing.B) {
	const formula = "sum(i in 1..50000, 100*(x[2*i] - x[2*i-1]^2)^2 + (1 - x[2*i-1])^2)"
	start := slices.Repeat([]float64{-1.2, 1}, 50_000)
	for i := range start {
		start[i] += float64(i%97) / 9700
	}
	reached := func(b *testing.B, f float64, err error) {
		if err != nil || f > 1e-8 {
			b.Fatal(f, err)
		}
	}
	for _, method := range []string{"auto", "lbfgs"} {
		b.Run(method, func(b *testing.B) {
			for b.Loop() {
				result, err := solve.Minimize(b.Context(), solve.Problem{Formula: formula, X0: start}, opt.Settings{Method: method})
				reached(b, result.F, err)
			}
		})
	}
	byHand := optimize.Problem{
		Func: func(x []float64) (f float64) {
			for i := 0; i < len(x); i += 2 {
				t := x[i+1] - x[i]*x[i]
				f += 100*t*t + (1-x[i])*(1-x[i])
			}
			return f
		},
		Grad: func(grad, x []float64) {
			for i := 0; i < len(x); i += 2 {
				t := x[i+1] - x[i]*x[i]
				grad[i], grad[i+1] = -400*t*x[i]-2*(1-x[i]), 200*t
			}
		},
	}
	b.Run("gonum-lbfgs", func(b *testing.B) {
		for b.Loop() {
			result, err := optimize.Minimize(byHand, start, &optimize.Settings{GradientThreshold: 1e-7}, &optimize.LBFGS{})
			reached(b, result.F, err)
		}
	})
}

// BenchmarkSmallSolve is the README's first problem, from its text to its verdict.
func BenchmarkSmallSolve(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := solve.Minimize(b.Context(), solve.Problem{Formula: "(x1^2-x2)^2+(x1-1)^2", X0: []float64{-1.2, 1}}, opt.Settings{}); err != nil {
			b.Fatal(err)
		}
	}
}
