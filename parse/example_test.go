package parse_test

import (
	"errors"
	"fmt"

	"github.com/minimize/minimize/parse"
)

func ExampleParse() {
	f, err := parse.Parse("(x₁² − x₂)² + 3(x₁ − 1)²")
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, term := range f.Root.Args {
		fmt.Println(f.Source(term))
	}
	// Output:
	// (x₁² − x₂)²
	// 3(x₁ − 1)²
}

func ExampleError_Excerpt() {
	_, err := parse.Parse("1 + sqr(x)")
	if e, ok := errors.AsType[*parse.Error](err); ok {
		fmt.Println(e)
		fmt.Println(e.Excerpt())
	}
	// Output:
	// sqr is not a known function (did you mean sqrt?); for a product, write sqr*(...)
	// 1 + sqr(x)
	//     ^
}
