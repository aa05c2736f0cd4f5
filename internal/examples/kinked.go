package examples

func kinked() []Example {
	const luksan = "Lukšan and Vlček's collection"
	return []Example{{
		Name: "crescent", Summary: "a curved ravine with a sharp floor", Source: luksan,
		Formula: "max(x1^2 + (x2 - 1)^2 + x2 - 1, -x1^2 - (x2 - 1)^2 + x2 + 1)", Start: "-1.5,2", Method: "ralg",
	}, {
		Name: "maxquad", Summary: "the largest of five quadratics in ten variables", Source: "Lemaréchal's MAXQUAD",
		Formula: "max(k in 1..5, sum(i in 1..10, abs(sin(k))*i/10*x[i]^2 - exp(i/k)*sin(i*k)*x[i] + " +
			"sum(j in 1..10, let a = i == j ? 0 : exp(min(i/j, j/i))*cos(i*j)*sin(k); a*x[i]*x[j] + abs(a)*x[i]^2)))",
		Start: "1", Method: "ralg", Minimum: -0.84140833459641,
	}, {
		Name: "maxq", Summary: "the largest of n squares", Source: luksan,
		Formula: "max(i in 1..n, x[i]^2)", Start: "x[i]=i <= n/2 ? i : -i", Params: []string{"n=20"}, Method: "ralg",
	}, {
		Name: "goffin", Summary: "piecewise linear, with a whole line of minima", Source: luksan,
		Formula: "n*max(i in 1..n, x[i]) - sum(i in 1..n, x[i])", Start: "x[i]=i - (n + 1)/2", Params: []string{"n=50"}, Method: "ralg",
	}, {
		Name: "weighted-abs", Summary: "absolute values with weights that grow geometrically", Source: "our test of " + shor + "'s method",
		Formula: "sum(i in 1..n, 1.2^(i - 1)*abs(x[i] - 1))", Start: "0", Params: []string{"n=50"}, Method: "ralg",
	}}
}
