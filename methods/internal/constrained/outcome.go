package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/constrained/qp"
	"github.com/minimize/minimize/methods/opt"
)

// Outcome is the end of a run. Its fields mean what those of opt.Result do, but F is
// the value minimised. F is +Inf if no point could be evaluated.
type Outcome struct {
	opt.Verdict
	X                             []float64
	F, GradientNorm, Violation    float64
	Multipliers, BoundMultipliers []float64
	Active                        []bool
}

func (m *model) outcome(found finding) Outcome {
	at := found.at
	o := Outcome{Verdict: found.Verdict, X: at.x, F: at.f, GradientNorm: math.NaN(), Violation: m.violation(at)}
	for k, c := range at.c {
		o.Active = append(o.Active, math.Abs(c) <= 4*at.slop[k])
	}
	if at.near == nil || found.Status == opt.Infeasible || found.Status == opt.Unbounded {
		return o
	}
	var pull []float64
	if found.Reason == opt.KinkMinimum {
		o.Multipliers, pull = m.kinkMultipliers(at, o.Active)
	} else if m.m == 0 || found.lambda != nil {
		o.Multipliers, pull = found.lambda, m.pull(at, found.lambda)
	}
	if pull == nil {
		return o
	}
	o.GradientNorm = m.projectedNorm(at.x, pull)
	if m.obj.Problem.Lower != nil || m.obj.Problem.Upper != nil {
		for i, slope := range pull {
			if !m.pinned(at.x, i, slope) {
				pull[i] = 0
			} else if at.rawGrad != nil && math.IsInf(at.rawGrad[i], 0) {
				pull[i] = at.rawGrad[i]
			}
		}
		o.BoundMultipliers = pull
	}
	return o
}

func (m *model) violation(at *point) float64 {
	worst := 0.0
	for k, c := range at.c {
		worst = max(worst, m.breach(k, c))
	}
	return worst
}

// kinkMultipliers returns the multipliers that best balance a weighted mean of
// the gradients around a point, and that mean less their share of it; or nil if
// the problem is too large.
func (m *model) kinkMultipliers(at *point, active []bool) (lambda, pull []float64) {
	const radius, firmness = 1e-7, 1e3
	if m.n > 60 || !m.dense() {
		return nil, nil
	}
	// The program is min t + |d|²/2 subject to gradient·d ≤ t for each sample, and the active rows.
	l := m.linearize(at, m.sizes(at.x))
	var rows []qp.Row
	var owners []int // the constraint of each row; -1 for f, and -2 for a bound
	var gradients [][]float64
	for _, row := range l.rows[m.m:] {
		if row.Value == 0 {
			rows, owners, gradients = append(rows, row), append(owners, -2), append(gradients, nil)
		}
	}
	random, longest := seeded(), 0.0
	for range 20 + 6*m.n {
		x := slices.Clone(at.x)
		for i := range x {
			x[i] += radius * random.NormFloat64() * l.scale[i]
		}
		near := m.evaluate(x)
		if near == nil {
			continue
		}
		add := func(owner int, gradient []float64, sign float64) {
			normal := floats.MulTo(make([]float64, m.n, m.n+1), gradient, l.scale)
			floats.Scale(sign, normal)
			rows, owners = append(rows, qp.Row{Normal: append(normal, 0), Equality: owner >= 0 && m.equality[owner]}), append(owners, owner)
			gradients = append(gradients, gradient)
		}
		for k := range active {
			if active[k] && (longest == 0 || m.system.Kinks && !m.equality[k]) {
				add(k, near.jac.RawRowView(k), 1/l.divisor(k))
			}
		}
		add(-1, near.grad, -1)
		longest = max(longest, largest(rows[len(rows)-1].Normal), 1e-300)
	}
	for j := range rows {
		if rows[j].Slop = 1e-9; owners[j] == -1 {
			floats.Scale(1/longest, rows[j].Normal)
			rows[j].Normal[m.n] = firmness
		}
	}
	cost := make([]float64, m.n+1)
	cost[m.n] = firmness
	solution, ok := qp.Solve(qp.Identity(m.n+1), cost, rows)
	if !ok {
		return nil, nil
	}
	lambda, pull = make([]float64, m.m), make([]float64, m.n)
	for j, r := range solution.Active {
		switch weight, k := solution.Multipliers[j], owners[r]; {
		case k == -1:
			floats.AddScaled(pull, weight, gradients[r])
		case k >= 0:
			weight *= longest / l.divisor(k)
			lambda[k] += weight
			floats.AddScaled(pull, -weight, gradients[r])
		}
	}
	return lambda, pull
}
