// Package constrained minimises under bounds and general constraints, and checks
// the answer. No function is ever evaluated outside the bounds.
//
// A run is a sequence of stages. Each moves the point in its own way, and is
// followed by the same judgement: make the point feasible, put it on the
// constraints that hold f back, and examine it.
package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// The relative accuracy that an answer must show.
const (
	autoTolerance  = 1e-9
	namedTolerance = 1e-4
)

// Solve seeks a minimum of obj within its constraints, by a method, or by those
// that suit the problem if that is nil. It may be called again on the same objective.
func Solve(obj *driver.Objective, method driver.Method, start []float64) Outcome {
	m := newModel(obj, start)
	x := slices.Clone(start)
	obj.Clamp(x)
	for i := range x {
		if m.lower[i] > m.upper[i] {
			// No point is inside such bounds, so this is the one evaluation outside them.
			o := Outcome{Verdict: m.crossed(i), X: x, GradientNorm: math.NaN(), Violation: m.lower[i] - m.upper[i]}
			obj.Aside(func() { o.F = obj.Value(x) })
			return o
		}
	}
	if m.m > 0 && obj.Admits == nil {
		obj.Admits = m.admits
		defer func() { obj.Admits = nil }()
	}
	r := &run{model: m, method: method, tolerance: cmp.Or(obj.Settings.Tolerance, namedTolerance)}
	if _, own := method.(*SQP); own || method == nil {
		r.tolerance = cmp.Or(obj.Settings.Tolerance, autoTolerance)
	}
	stages := r.plan()
	obj.BeginStage(stages[0].name)
	if r.start = m.begin(x); r.start == nil {
		o := Outcome{X: x, F: math.Inf(1), GradientNorm: math.NaN()}
		o.Verdict = m.verdict(opt.Stalled, opt.DomainEdge, "f or a constraint is not finite at the start; try another start.")
		o.Verdict = *cmp.Or(obj.Halted(), &o.Verdict)
		return o
	}
	if m.m > 0 && !m.dense() && r.start.near != nil {
		m.floor = m.gradientLengths(r.start.near, m.unit)
		floats.Scale(4*driver.Epsilon, m.floor)
	}
	found := r.pursue(stages)
	if found.at != nil && m.feasible(found.at) && found.Status == opt.Converged {
		obj.Record(found.at.x, found.at.f)
	}
	if obj.Halted() != nil {
		found = r.halted()
	}
	return m.outcome(found)
}

// begin evaluates the start. If the bounds leave f or its slope undefined there, it moves a little inside.
func (m *model) begin(x []float64) *point {
	at := m.value(x)
	if at == nil || !m.differentiate(at) || !slices.Equal(at.near, at.x) {
		if moved := m.evaluate(m.inside(x, 1e-2)); moved != nil {
			at = moved
			m.visit(at.x)
		}
	}
	if at != nil && m.obj.Iterations == 0 && m.obj.Settings.Observe != nil {
		m.trace(at, at, m.projectedNorm(at.x, at.grad))
	}
	return at
}

// run is the state of one call of Solve.
type run struct {
	*model
	method     driver.Method
	tolerance  float64
	start      *point
	latest     *point
	lagrangian *penalty
	kinkSeen   bool
	witnessed  bool // a feasible point is known
}

// pursue goes through the stages until one ends at a minimum, and again while
// that brings f down. A stage is repeated from any way down that the check finds.
func (r *run) pursue(stages []stage) finding {
	const mostPasses, mostEscapes = 4, 40
	var best, miss finding
	at, escapes := r.start, 0
	r.latest = at
	if at.near == nil {
		return finding{at: at, Verdict: r.verdict(opt.Stalled, opt.DomainEdge, "The slope of f or of a constraint is not finite at the start; try another start.")}
	}
	for pass, before := 0, math.Inf(1); pass < mostPasses; pass++ {
		for k, repeats := 0, 0; k < len(stages) && r.obj.Halted() == nil; {
			found := r.attempt(stages[k], at)
			if r.final(found) {
				return found
			}
			if found.Status == opt.Infeasible && best.at == nil {
				// The multipliers of the augmented Lagrangian can lead out of a local minimum of the breach.
				next := slices.IndexFunc(stages, func(s stage) bool { return s.name == lagrangianName })
				if miss.at == nil {
					miss = found
				}
				if next <= k {
					return miss
				}
				at, k = r.start, next
				continue
			}
			gained := found.Status != opt.Infeasible && (best.at == nil || found.at.f < best.at.f || found.onward != nil && found.onward.f < best.at.f)
			if gained && (best.at == nil || found.at.f <= best.at.f) {
				best = found
			}
			r.kinkSeen = r.kinkSeen || found.kink
			if at = cmp.Or(found.onward, best.at); found.onward != nil {
				r.note("escape")
			}
			if found.Reason == opt.NoProgress {
				repeats++
			}
			if escapes++; !gained || repeats > 2 || escapes > mostEscapes || found.kink || !stages[k].exact && found.onward == nil {
				k, repeats = k+1, 0
			}
		}
		if best.at == nil || best.at.f >= before {
			break
		}
		before = best.at.f
	}
	if best.Reason == opt.DomainEdge {
		best.Verdict = r.edge(best)
	}
	if best.Status == opt.Saddle { // auto does not stop at one by choice
		best.Status, best.Reason = opt.Stalled, opt.NoProgress
	}
	return best
}

// final reports whether a finding ends the run. A named method does not leave a
// saddle, unless the way down is so short that it merely stopped early in a flat valley.
func (r *run) final(found finding) bool {
	return found.Status == opt.Converged || found.Status == opt.Unbounded ||
		found.Status == opt.Saddle && r.method != nil && !r.settlesNearby(found)
}

func (r *run) settlesNearby(found finding) bool {
	quiet := *r.model
	quiet.quiet = true
	return (r.m == 0 || r.dense()) && r.distance(found.at.x, quiet.descend(cmp.Or(found.onward, found.at), 50, 0).x) < 0.02
}

// halted returns the best feasible point of a run that was ended from outside, or else the latest one.
func (r *run) halted() finding {
	at := &point{x: r.latest.x, f: r.latest.f, c: r.latest.c, slop: r.latest.slop}
	if best := r.obj.Best; driver.Finite(best.F) {
		if at = (&point{x: slices.Clone(best.X), f: best.F}); r.m > 0 {
			at.c, at.slop = r.constraints(at.x)
		}
	}
	return finding{at: at, Verdict: *r.obj.Halted()}
}
