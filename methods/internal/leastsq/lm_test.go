package leastsq_test

import (
	"math"
	"testing"

	"github.com/minimize/minimize/methods/opt"
	"github.com/minimize/minimize/solve"
)

func TestLM(t *testing.T) {
	for _, c := range []struct {
		name, formula, start string
		f                    float64
		x                    []float64 // nil where the minimum is not unique
		iterations           int
	}{
		{"valley", "100*(y-x^2)^2 + (1-x)^2", "-1.2,1", 0, []float64{1, 1}, 20},
		{"narrow valley", "1e8*(y-x^2)^2 + (1-x)^2", "-1.2,1", 0, []float64{1, 1}, 150},
		{"constant", "7 + (x-1)^2 + (x-2)^2", "9", 7.5, []float64{1.5}, 4},
		{"units", "(1e-12*x-3)^2 + (1e12*y-2)^2", "1,1", 0, []float64{3e12, 2e-12}, 12},
		{"undefined trial points", "(log(x)+30)^2", "1", 0, []float64{math.Exp(-30)}, 60},
		{"digits that f cannot show", "(x^2-1)^2 + (x-1.5)^2 + (x-0.5)^2", "3", 0.5, []float64{1}, 20},
		{"large residuals", "(x-1)^2 + ((x-1)^2+0.8)^2", "3", 0.64, []float64{1}, 150},
		{"fewer squares than variables", "(x*y+z-5)^2", "1,1,1", 0, nil, 12},
		{"dependent columns", "(x+y-1)^2 + (x+y-3)^2", "0,0", 2, nil, 4},
	} {
		r, err := solve.Minimize(t.Context(), solve.Problem{Formula: c.formula, Start: c.start}, opt.Settings{Method: "lm"})
		if err != nil {
			t.Fatal(c.name, err)
		}
		if r.Status != opt.Converged || math.Abs(r.F-c.f) > 1e-14 || r.Iterations > c.iterations {
			t.Errorf("%s: %s at f = %v after %d iterations, want %v within %d", c.name, r.Status, r.F, r.Iterations, c.f, c.iterations)
		}
		for i, want := range c.x {
			if math.Abs(r.X[i]/want-1) > 1e-13 {
				t.Errorf("%s: x = %v, want %v", c.name, r.X, c.x)
			}
		}
	}
}
