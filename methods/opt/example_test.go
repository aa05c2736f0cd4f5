package opt_test

import (
	"context"
	"fmt"
	"math"

	"github.com/minimize/minimize/methods"
	"github.com/minimize/minimize/methods/opt"
)

func ExampleProblem() {
	value := func(x []float64) float64 { return math.Exp(x[0]) + (x[1]-3)*(x[1]-3) }
	problem := opt.Problem{
		Value: value,
		Gradient: func(x, grad []float64) float64 {
			grad[0], grad[1] = math.Exp(x[0]), 2*(x[1]-3)
			return value(x)
		},
		Lower: []float64{0, math.Inf(-1)},
	}
	result, _ := methods.Minimize(context.Background(), problem, []float64{2, 2}, opt.Settings{})
	fmt.Printf("%s %.6g\n", result.Status, result.X)
	// Output: converged [0 3]
}
