package ops

import "math"

// In the slopes, a and b are the arguments and r is the result.
var table = []Op{
	operator("+", func(a, b float64) float64 { return a + b }, one, one),
	operator("-", func(a, b float64) float64 { return a - b }, one, num(-1)),
	operator("*", func(a, b float64) float64 { return a * b }, b, a),
	operator("/", func(a, b float64) float64 { return a / b }, inverse(b), neg(div(r, b))),
	// x^0 has slope 0 at x = 0, and 0^p has slope 0 in p.
	operator("^", math.Pow, powerByBase, powerByExponent),
	jumps(operator("%", floorMod, one, neg(call("round", div(sub(a, r), b)))), equal(r, num(0))),
	helper(unary("neg", func(a float64) float64 { return -a }, num(-1))),
	helper(unary("square", func(a float64) float64 { return a * a }, mul(num(2), a))),

	comparison("<", func(a, b float64) bool { return a < b }),
	comparison("<=", func(a, b float64) bool { return a <= b }),
	comparison("==", func(a, b float64) bool { return a == b }),
	comparison("!=", func(a, b float64) bool { return a != b }),

	unary("sqrt", math.Sqrt, div(num(0.5), r)),
	unary("cbrt", math.Cbrt, div(num(1.0/3), square(r))),
	saturates(unary("exp", math.Exp, r), 100),
	saturates(unary("expm1", math.Expm1, call("exp", a)), 100),
	unary("log", math.Log, inverse(a)),
	unary("log1p", math.Log1p, inverse(add(one, a))),
	unary("log2", math.Log2, div(num(math.Log2E), a)),
	unary("log10", log10, div(num(math.Log10E), a)),
	binary("pow", math.Pow, powerByBase, powerByExponent),
	variadic(kinked(binary("hypot", math.Hypot, call("over", a, r), call("over", b, r)), equal(r, num(0)))),

	unary("sin", math.Sin, call("cos", a)),
	unary("cos", math.Cos, neg(call("sin", a))),
	unary("tan", math.Tan, add(one, square(r))),
	unary("asin", math.Asin, inverse(sqrt(oneLessSquare))),
	unary("acos", math.Acos, neg(inverse(sqrt(oneLessSquare)))),
	unary("atan", math.Atan, inverse(add(one, square(a)))),
	binary("atan2", math.Atan2, div(div(b, length), length), neg(div(div(a, length), length))),

	unary("sinh", math.Sinh, call("cosh", a)),
	unary("cosh", math.Cosh, call("sinh", a)),
	// 1 - r² would lose every digit once r rounds to 1.
	saturates(unary("tanh", math.Tanh, square(inverse(call("cosh", a)))), 50),
	unary("asinh", math.Asinh, inverse(call("hypot", a, one))),
	unary("acosh", math.Acosh, inverse(mul(sqrt(sub(a, one)), sqrt(add(a, one))))),
	unary("atanh", math.Atanh, inverse(oneLessSquare)),

	kinked(unary("abs", math.Abs, call("side", a)), equal(a, num(0))),
	variadic(kinked(binary("min", func(a, b float64) float64 { return min(a, b) }, call("upto", a, b), sub(one, call("upto", a, b))), equal(a, b))),
	variadic(kinked(binary("max", func(a, b float64) float64 { return max(a, b) }, call("upto", b, a), sub(one, call("upto", b, a))), equal(a, b))),
	jumps(unary("sign", sign, nil), equal(a, num(0))),
	jumps(unary("floor", math.Floor, nil), equal(a, r)),
	jumps(unary("ceil", math.Ceil, nil), equal(a, r)),
	jumps(unary("round", math.Round, nil), equal(call("abs", sub(a, r)), num(0.5))),

	saturates(unary("erf", math.Erf, mul(num(2/math.SqrtPi), bell)), 10),
	saturates(unary("erfc", math.Erfc, mul(num(-2/math.SqrtPi), bell)), 10),
	unary("gamma", math.Gamma, mul(r, call("digamma", a))),
	unary("lgamma", lgamma, call("digamma", a)),

	helper(unary("digamma", digamma, call("trigamma", a))),
	helper(unary("trigamma", trigamma, nil)), // third derivatives are never taken
	// chain is the product of the chain rule. Unlike "*", its factors may be regrouped.
	operator("chain", func(a, b float64) float64 { return a * b }, b, a),
	// chain0 and over take 0·∞ and 0/0 as 0.
	operator("chain0", absorbingProduct, b, a),
	operator("over", absorbingQuotient, call("over", call("!=", b, num(0)), b), neg(call("over", r, b))),
	// These choose a piece, and have neither slope nor tie of their own.
	helper(unary("side", side, nil)),
	operator("upto", func(a, b float64) float64 { return truth(a <= b, a, b) }, nil, nil),
	operator("same", func(a, b float64) float64 { return truth(a == b, a, b) }, nil, nil),
	helper(unary("surely", func(a float64) float64 { return truth(a != 0 && !math.IsNaN(a), 0, 0) }, nil)),
	helper(unary("frozen", func(a float64) float64 { return a }, nil)),
}

var (
	powerByBase     = call("chain0", b, call("^", a, sub(b, one)))
	powerByExponent = call("chain0", r, call("log", a))
	oneLessSquare   = mul(sub(one, a), add(one, a))
	length          = call("hypot", a, b)
	bell            = call("exp", neg(square(a)))
)

func unary(name string, value func(float64) float64, slope *Rule) Op {
	return Op{Name: name, Arity: 1, Value: func(a, _ float64) float64 { return value(a) }, Slopes: [2]*Rule{slope}}
}

func binary(name string, value func(a, b float64) float64, byA, byB *Rule) Op {
	return Op{Name: name, Arity: 2, Value: value, Slopes: [2]*Rule{byA, byB}}
}

func operator(name string, value func(a, b float64) float64, byA, byB *Rule) Op {
	return helper(binary(name, value, byA, byB))
}

func comparison(name string, holds func(a, b float64) bool) Op {
	return jumps(operator(name, func(a, b float64) float64 { return truth(holds(a, b), a, b) }, nil, nil), equal(a, b))
}

func helper(op Op) Op                  { op.hidden = true; return op }
func variadic(op Op) Op                { op.Variadic = true; return op }
func kinked(op Op, tie *Rule) Op       { op.Tie = tie; return op }
func jumps(op Op, tie *Rule) Op        { op.Tie, op.Jumps = tie, true; return op }
func saturates(op Op, past float64) Op { op.Saturates = past; return op }
