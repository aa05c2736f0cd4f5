package examples

const (
	shor     = "Shor and Zhurbenko"
	lemeshko = "Lemeshko and Tsoi"
	bartish  = "Bartish and Nikolsky"
	biryukov = "Biryukov and Chernov"
	bulanyi  = "our test of Bulanyi and Danilin's method"
)

func smooth() []Example {
	return []Example{{
		Name: "rosenbrock", Summary: "a curved, narrow valley", Source: shor + ", example 1",
		Formula: "100*(x1^2 - x2)^2 + (x1 - 1)^2", Start: "-1.2,1",
	}, {
		Name: "cube", Summary: "a valley along a cubic", Source: bartish + ", function 3",
		Formula: "100*(x1^3 - x2)^2 + (1 - x1)^2", Start: "0.5,-0.5",
	}, {
		Name: "beale", Summary: "two valleys, of which one holds the minimum", Source: bulanyi,
		Formula: "(1.5 - x1 + x1*x2)^2 + (2.25 - x1 + x1*x2^2)^2 + (2.625 - x1 + x1*x2^3)^2", Start: "1,1",
	}, {
		Name: "wood", Summary: "two coupled valleys, with a saddle on the way", Source: shor + ", example 4",
		Formula: "100*(x1^2 - x2)^2 + (x1 - 1)^2 + 90*(x3^2 - x4)^2 + (x3 - 1)^2 + 10.1*((x2 - 1)^2 + (x4 - 1)^2) + 19.8*(x2 - 1)*(x4 - 1)",
		Start:   "-3,-1,-3,-1",
	}, {
		Name: "powell", Summary: "a minimum with a singular Hessian", Source: lemeshko + ", f3",
		Formula: "(x1 + 10*x2)^2 + 5*(x3 - x4)^2 + (x2 - 2*x3)^4 + 10*(x1 - x4)^4", Start: "3,-1,0,1",
	}, {
		Name: "powell-quartic", Summary: "powell, flatter still", Source: lemeshko + ", f4",
		Formula: "(x1 + 10*x2)^2 + 5*(x3 - x4)^4 + (x2 - 2*x3)^4 + 10*(x1 - x4)^4", Start: "3,-1,0,1",
	}, {
		Name: "miele-cantrell", Summary: "a very flat minimum among poles; also called Cragg-Levy", Source: shor + ", example 5",
		Formula: "(exp(x1) - x2)^4 + 100*(x2 - x3)^6 + tan(x3 - x4)^4 + x1^8 + (x4 - 1)^2", Start: "1,2,2,2",
	}, {
		Name: "exponentials", Summary: "a fit of two decays", Source: shor + ", example 2",
		Formula: "sum(i in 1..10, (exp(-0.2*i) + 2*exp(-0.4*i) - x1*exp(-0.2*x2*i) - x3*exp(-0.4*x4*i))^2)", Start: "0",
	}, {
		Name: "scaled-exponentials", Summary: "a fit of two decays, with variables of unlike sizes", Source: shor + ", example 3",
		Formula: "0.001*sum(i in 1..10, (1000*exp(-0.2*i) + 2000*exp(-0.4*i) - x1*exp(-0.2*x2*i) - x3*exp(-0.2*x4*i))^2)",
		Start:   "500,0,2500,3",
	}, {
		Name: "zigzag", Summary: "a long ellipse, across which steepest descent zigzags", Source: "our test of " + bartish + "'s method",
		Formula: "x1^2 + c*x2^2", Start: "c,1", Params: []string{"c=10"}, Method: "steepest-descent",
	}, {
		Name: "quadratic", Summary: "a diagonal quadratic, which conjugate directions finish in n steps", Source: "our test of " + shor + "'s limit variant",
		Formula: "sum(i in 1..n, i*x[i]^2)", Start: "1", Params: []string{"n=10"},
	}, {
		Name: "tridiagonal", Summary: "a quadratic that couples neighbours", Source: bulanyi,
		Formula: "sum(i in 1..n, x[i]^2 - x[i]) - sum(i in 1..n-1, x[i]*x[i+1])", Start: "0", Params: []string{"n=10"}, Minimum: -55,
	}, {
		Name: "convex-chain", Summary: "strongly convex but not quadratic", Source: bulanyi,
		Formula: "sum(i in 1..n, exp(x[i]) - x[i]) + sum(i in 1..n-1, (x[i+1] - x[i])^2)", Start: "x[i]=i", Params: []string{"n=4"}, Minimum: 4,
	}, {
		Name: "chained-valley", Summary: "a chain of valleys that flattens quickly as n grows", Source: biryukov + ", with our size and start",
		Formula: "(x[1] - 1)^2 + w*sum(i in 2..n, (x[i] - x[i-1]^2)^2)", Start: "0", Params: []string{"n=4", "w=10"},
	}, entropy()}
}

// entropy is the dual of finding the n-by-n matrix z with given row and column sums
// that is nearest in relative entropy to a band around the diagonal. x[i] is the
// multiplier of row i, and x[n+j] that of column j.
func entropy() Example {
	const (
		exponent = "-50*((i - j)/n)^2 - x[i] - x[n+j]"
		total    = "sum(i in 1..n, sum(j in 1..n, exp(" + exponent + ")))"
		dual     = "sum(i in 1..n, i*x[i] + (n + 1 - i)*x[n+i])*2/(n*(n + 1)) + log(" + total + ")"
		primal   = "let s = " + total + "; sum(i in 1..n, sum(j in 1..n, -exp(" + exponent + ")/s*(x[i] + x[n+j] + log(s))))"
	)
	return Example{
		Name: "entropy", Summary: "entropy-linear programming through its dual; shows the primal matrix and the gap",
		Source:  biryukov + ", with our data",
		Formula: dual, Start: "0", Params: []string{"n=9"}, Method: "restart:gap=1e-5,gtol=1e-5",
		Shows: []string{
			"z=let s = " + total + "; map(i in 1..n, map(j in 1..n, exp(" + exponent + ")/s))",
			"primal=" + primal,
			"gap=" + primal + " + " + dual,
		},
		Minimum: -2.0273919821,
	}
}
