package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/minimize/minimize/solve"
)

func explained(t *testing.T, formula, start string, params map[string]string) *solve.Evaluation {
	t.Helper()
	model, err := solve.Compile(t.Context(), solve.Problem{Formula: formula, Start: start, Params: params})
	if err != nil {
		t.Fatal(err)
	}
	e, err := model.Explain(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// The explanation and the compiled program share only the table of operations.
func TestExplanationEndsAtTheGradient(t *testing.T) {
	params := map[string]string{"A": "[[1,2],[3,4]]", "c": "[2,1,2]", "k": "3", "h[2]": "5"}
	for _, formula := range []string{
		"x", "-x^2*sin(y)/3 - pi*e^x % 2", "2x*(y+1)", "atan2(x, y) + hypot(x, y, 2) + pow(x, y)", "max(x, y, 0) - min(x, 2y) + abs(x - y)",
		"let r = x*y; let r = r + 1; r^k", "x > y or not (y >= 2) and x != 0 ? x^2 : y^3", "x <= 0 and log(-x) > 0 ? x : x*y", "0 < x < 9 ? x*y : y",
		"sum(i in 1..2, sum(j in 1..i, A[i][j]*u[i,j]^2))", "sum(i in 1..3, x[c[i]]^i) + x1*x2", "sum(i in 1..3, h[i]^2*h2)",
		"prod(i in 1..3, x[i]) + prod(i in 1..0, x[i]) + sum(i in 1..0, x[i])", "mean(i in 0..2, x[i]^2) * max(i in 0..2, x[i])",
		"logsumexp(i in 1..3, 1000*x[i]) + logsumexp(a, b)", "x*mean(c) + y*sum(c)*max([1, k]) + logsumexp(c)",
		"let w = map(i in 1..3, map(j in 1..2, i*j)); let row = w[3]; x*row[2] + y*[4, 5][2]", "sum(i in 1..3, i > 1 ? x[i-1]*x[i] : 0)",
		"sum(i in 1..99, (x[i+1] - x[i]^2)^2)", "sum(i in 1..300000, (x[i] - mean(j in 1..300000, x[j]))^2)",
	} {
		e := explained(t, formula, "", params)
		last := e.Operations[len(e.Operations)-1]
		near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-11*max(1, math.Abs(b)) }
		if !near(last.Value, e.F) || !slices.EqualFunc(last.Partials, e.Gradient[:min(5, len(e.X))], near) {
			t.Errorf("%s ends with %+v, but f is %v and the gradient %.5v", formula, last, e.F, e.Gradient[:min(5, len(e.X))])
		}
		long := len(e.X) > 50
		if gap := slices.ContainsFunc(e.Operations, func(o solve.Operation) bool { return o.AfterGap }); gap != long || len(e.Operations) > 50 {
			t.Errorf("%s has %d operations, and a gap: %v", formula, len(e.Operations), gap)
		}
	}
}

func TestExplanationAvoidsTheUsersNames(t *testing.T) {
	var got []string
	for _, o := range explained(t, "(v1 + 1)*(v2 - k)*2", "1,2", map[string]string{"k": "-3"}).Operations {
		got = append(got, strings.Join([]string{o.Name, o.Expression, o.Source}, "|"))
	}
	want := []string{"v1||", "vv1|v1 + 1|v1 + 1", "v2||", "vv2|v2 - (-3)|v2 - k", "vv3|vv1 * vv2|(v1 + 1)*(v2 - k)", "vv4|vv3 * 2|(v1 + 1)*(v2 - k)*2"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
