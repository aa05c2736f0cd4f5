package autodiff_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/expr-lang/expr"
	"pgregory.net/rapid"

	"github.com/minimize/minimize/autodiff"
	"github.com/minimize/minimize/parse"
)

func TestMain(m *testing.M) {
	// A seed or a count on the command line, which is parsed later, still wins.
	if flag.Set("rapid.seed", "1") != nil || flag.Set("rapid.checks", "1000") != nil || flag.Set("rapid.nofailfile", "true") != nil {
		panic("rapid's flags have changed")
	}
	m.Run()
}

// writer draws formulas that are finite everywhere. Its indices stay within 0..6.
type writer struct {
	t       *rapid.T
	plain   bool // only what expr's own machine can run
	indices []string
	lets    []string
}

func (w writer) pick(options ...string) string {
	return rapid.SampledFrom(options).Draw(w.t, "choice")
}

func (w writer) index() string { return w.pick(append([]string{"1", "3"}, w.indices...)...) }

func (w writer) leaf() string {
	if w.plain {
		return w.pick("a", "b", "a", "b", "0.5", "3.0")
	}
	i, j := w.index(), w.index()
	return w.pick(append([]string{"a", "b", "0.5", i, "x[" + i + "]", "x[" + i + "+" + j + "]", "y[" + i + "%n + 1]",
		"(" + i + " > 0 and " + i + " <= n ? x[k[" + i + "]] : 2)", "u[" + i + "][" + j + "%2]"}, w.lets...)...)
}

func (w writer) formula(depth int) string {
	if depth == 0 {
		return w.leaf()
	}
	forms := []string{"(# + #)", "(# - #)", "(#*#)", "(#/(2 + #^2))", "sin(#)", "(-#)", "exp(cos(#))", "((#/3)^3)", "((1.5 + sin(#))^cos(#))", "log(1 + #^2)", "leaf"}
	if !w.plain {
		forms = append(forms, "range", "range", "range", "range", "range", "let", "hypot(#, #, 1)", "logsumexp(#, #)", "(? > 2 ? # : #)")
	}
	form := w.pick(forms...)
	switch form {
	case "leaf":
		return w.leaf()
	case "let":
		name, value := fmt.Sprint("t", depth), w.formula(depth-1)
		w.lets = append(slices.Clip(w.lets), name)
		return "(let " + name + " = " + value + "; " + w.formula(depth-1) + ")"
	case "range":
		name, reduction := fmt.Sprint("i", depth), w.pick("sum", "sum", "sum", "prod", "mean", "logsumexp", "max", "min")
		ends := w.pick("1..3", "1..2", "0.."+w.index(), w.index()+"..6")
		if reduction == "sum" || reduction == "prod" {
			ends = w.pick(ends, w.index()+".."+w.index(), "2.."+w.index()+"-1")
		}
		w.indices = append(slices.Clip(w.indices), name)
		return fmt.Sprintf("%s(%s in %s, tanh(%s))", reduction, name, ends, w.formula(depth-1))
	}
	form = strings.Replace(form, "(? ", "("+w.index()+" ", 1)
	for strings.Contains(form, "#") {
		form = strings.Replace(form, "#", w.formula(depth-1), 1)
	}
	return form
}

// interpret walks a tree with plain dual numbers, and shares nothing with the compiler.
func interpret(n *parse.Node, scope map[string]autodiff.Dual, variable func(name string) autodiff.Dual) autodiff.Dual {
	of := func(k int) autodiff.Dual { return interpret(n.Args[k], scope, variable) }
	with := func(value autodiff.Dual, body *parse.Node) autodiff.Dual {
		inner := maps.Clone(scope)
		inner[n.Bound] = value
		return interpret(body, inner, variable)
	}
	var terms []autodiff.Dual
	switch n.Kind {
	case parse.Number:
		return autodiff.Dual{Value: n.Value}
	case parse.Name:
		if value, ok := scope[n.Name]; ok {
			return value
		}
		return variable(n.Name)
	case parse.Let:
		return with(of(0), n.Args[1])
	case parse.Index:
		name := n.Args[0].Name
		if list, ok := constants[name]; ok {
			return autodiff.Dual{Value: list.Values[int(of(1).Value)-1]}
		}
		for k := range n.Args[1:] {
			name += fmt.Sprintf("[%d]", int(of(k+1).Value))
		}
		return variable(name)
	case parse.Chain:
		result := of(0)
		for k, op := range n.Ops {
			if op != "and" {
				result = autodiff.Apply(op, result, of(k+1))
			} else if result.Value != 0 {
				result = of(k + 1)
			}
		}
		return result
	case parse.Range:
		for i := of(0).Value; i <= of(1).Value; i++ {
			terms = append(terms, with(autodiff.Dual{Value: i}, n.Args[2]))
		}
	case parse.Call:
		if n.Name == "if" {
			return of(2 - int(of(0).Value))
		}
		for k := range n.Args {
			terms = append(terms, of(k))
		}
	}
	return combine(n.Name, terms)
}

func combine(name string, terms []autodiff.Dual) autodiff.Dual {
	fold := func(op string, result autodiff.Dual) autodiff.Dual {
		for _, term := range terms {
			result = autodiff.Apply(op, result, term)
		}
		return result
	}
	switch name {
	case "sum":
		return fold("+", autodiff.Dual{})
	case "prod":
		return fold("*", autodiff.Dual{Value: 1})
	case "mean":
		return fold("+", autodiff.Dual{}).Div(autodiff.Dual{Value: float64(len(terms))})
	case "min", "max":
		return fold(name, terms[0])
	case "hypot":
		return fold(name, autodiff.Dual{})
	case ">":
		return autodiff.Apply("<", terms[1], terms[0])
	case "logsumexp":
		for k, term := range terms {
			terms[k] = autodiff.Apply("exp", term)
		}
		return autodiff.Apply("log", fold("+", autodiff.Dual{}))
	}
	return autodiff.Apply(name, terms...)
}

func TestProgramsAgreeWithPlainDualNumbers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s := source(t, "a + "+writer{t: t}.formula(rapid.IntRange(2, 6).Draw(t, "depth")))
		p, err := autodiff.Compile(t.Context(), s)
		if err != nil {
			t.Fatalf("%s: %v", s.Objective.Text, err)
		}
		x, v, grad := wavy(p.Dim()), wavy(p.Dim() + 1)[1:], make([]float64, p.Dim())
		want := interpret(s.Objective.Root, map[string]autodiff.Dual{"n": {Value: 4}}, func(name string) autodiff.Dual {
			if i, ok := p.Find(name); ok {
				return autodiff.Dual{Value: x[i], Slope: v[i]}
			}
			return autodiff.Dual{Value: 0.123} // a let that is never used may read it
		})
		if math.Abs(want.Value)+math.Abs(want.Slope) > 100 || math.IsNaN(want.Value) {
			t.Skip("too steep for differences")
		}
		e := p.Evaluator(t.Context())
		if f, slope := e.Gradient(x, grad), e.Directional(x, v); !near(f, want.Value, 1e-11) || !near(slope, want.Slope, 1e-9) {
			t.Fatalf("%s: got %v with slope %v, want %v", s.Objective.Text, f, slope, want)
		}
		if !p.Kinks() {
			checkDerivatives(t, e, x, 1e-4)
		}
	})
}

func TestPlainFormulasAgreeWithExpr(t *testing.T) {
	env := map[string]any{"a": 0.7, "b": -1.3, "sin": math.Sin, "cos": math.Cos, "exp": math.Exp, "log": math.Log}
	rapid.Check(t, func(t *rapid.T) {
		s := source(t, "a - b + "+writer{t: t, plain: true}.formula(4))
		want, err := expr.Eval(s.Objective.Text, env)
		if err != nil {
			t.Fatalf("%s: %v", s.Objective.Text, err)
		}
		p, err := autodiff.Compile(t.Context(), s)
		if err != nil {
			t.Fatalf("%s: %v", s.Objective.Text, err)
		}
		if got := p.Evaluator(t.Context()).Value([]float64{0.7, -1.3}); !near(got, want.(float64), 1e-10) {
			t.Fatalf("%s is %v, want %v", s.Objective.Text, got, want)
		}
	})
}
