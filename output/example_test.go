package output_test

import (
	"context"
	"log"
	"os"

	"github.com/minimize/minimize/output"
	"github.com/minimize/minimize/solve"
)

func ExampleEvaluationJSON() {
	ctx := context.Background()
	model, err := solve.Compile(ctx, solve.Problem{Formula: "x^3", Start: "2"})
	if err != nil {
		log.Fatal(err)
	}
	at, err := model.Eval(ctx, nil)
	if err != nil {
		log.Fatal(err)
	}
	if err := output.EvaluationJSON(os.Stdout, at); err != nil {
		log.Fatal(err)
	}
	// Output: {"format":1,"warnings":[],"f":8,"x":[2],"names":["x"],"variables":{"x":2},"gradient":[12],"hessian":[[12]]}
}

func ExamplePoint() {
	if err := output.Point(os.Stdout, []float64{1, -0.1, 1e-9}); err != nil {
		log.Fatal(err)
	}
	// Output: 1,-0.1,1e-09
}
