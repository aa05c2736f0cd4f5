package constrained

import (
	"math"
	"slices"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/policy"
	"github.com/minimize/minimize/methods/opt"
)

// This file lets methods that know nothing of constraints work under them.

const lagrangianName = "augmented-lagrangian"

// bounded returns the penalty as a model with bounds alone, and x as a differentiated point of it, or nil.
func (p *penalty) bounded(x []float64) (*model, *point) {
	inner := *p.model
	inner.obj, inner.m, inner.system, inner.equality, inner.fell = p.objective(), 0, nil, nil, nil
	return &inner, inner.evaluate(slices.Clone(x))
}

// descend minimises a model with bounds alone by Newton's method.
func (m *model) descend(at *point, most int, enough float64) *point {
	if m.dense() {
		return m.runSQP(at, most)
	}
	return m.runProjected(at, most, enough)
}

// unconstrained minimises a model with bounds alone by a method, or by auto if
// that is nil, through a fold. It returns the answer within the bounds.
func (m *model) unconstrained(method driver.Method, at *point, price float64) ([]float64, check.Finding) {
	f := m.newFold(at, price)
	if len(f.free) == 0 {
		return slices.Clone(at.x), check.Finding{}
	}
	start := f.unfold(at.x)
	obj := f.objective(start)
	obj.Expect(gather(make([]float64, len(start)), m.unit, f.free))
	var found check.Finding
	if method == nil {
		found = policy.Auto(obj, start)
	} else {
		found = policy.Named(obj, method, start)
	}
	f.moveTo(found.X)
	return f.x, found
}

// runLagrangian is the method of multipliers (Hestenes, Powell and Rockafellar),
// with the safeguards of Birgin and Martínez, Practical Augmented Lagrangian
// Methods (2014). A nil method is Newton's. It goes on from the multipliers of p.
func (p *penalty) runLagrangian(method driver.Method, at *point) *point {
	const mostRounds, mostRaises = 60, 12
	goal := 1e-9 // what is left is cheaper to close by projection
	if method == nil && !p.dense() {
		goal = 0
	}
	gap, enough := math.Inf(1), 1e-2
	for round, raises := 0, 0; round < mostRounds && raises < mostRaises; round++ {
		inner, from := p.bounded(at.x)
		if from == nil {
			break
		}
		x, endless := from.x, false
		if method == nil {
			end := inner.descend(from, 300, enough)
			x, endless, enough = end.x, inner.ranAway(end) || inner.fell != nil, max(enough/10, 1e-6)
		} else {
			var found check.Finding
			x, found = inner.unconstrained(method, from, 0)
			if endless = found.Status == opt.Unbounded; p.m > 0 {
				x = p.snapped(x, 1e-9)
			}
		}
		if p.obj.Halted() != nil {
			break
		}
		next := p.evaluate(x)
		if next != nil && (p.m == 0 || endless && p.nearlyFeasible(next)) {
			return next
		}
		if next == nil || endless || p.m > 0 && p.gap(next) > 1e3*max(p.gap(at), 1) {
			p.weight, raises = 100*p.weight, raises+2 // the penalty was too weak to hold f
			continue
		}
		before, settled := gap, p.distance(at.x, next.x) < 1e-13
		at, gap = next, p.gap(next)
		p.visit(at.x)
		p.moveTo(at.x)
		for k, slope := range p.slopes {
			p.lambda[k] = -slope
		}
		p.note("new multipliers")
		switch {
		case gap <= goal && (method != nil || p.dense() || settled):
			return at
		case gap > before/4 && gap < 1e-12 && settled:
			return at
		case gap > before/20 && gap > 1e-12 && (gap > before/4 || method == nil && raises < 4):
			p.weight, raises = 10*p.weight, raises+1
		}
	}
	return at
}

// gap is how far a point is from meeting the constraints, and from touching those that have a multiplier.
func (p *penalty) gap(at *point) float64 {
	worst := 0.0
	for k, c := range at.c {
		if !p.equality[k] {
			c = min(c, p.lambda[k]/p.stiffness(k))
		}
		worst = max(worst, (math.Abs(c)-at.slop[k])/p.lengths[k])
	}
	return worst
}

// nearlyFeasible reports whether the constraints hold to some digits of their terms.
func (m *model) nearlyFeasible(at *point) bool {
	for k, c := range at.c {
		if m.breach(k, c) > 1e8*at.slop[k] {
			return false
		}
	}
	return true
}

// runExact minimises f plus a multiple of the breaches, and raises the multiple
// until the answer is feasible. The check of that function is then a check of the
// constrained point, kinks and all. A nil method is auto.
func (m *model) runExact(method driver.Method, at *point) (*point, opt.Verdict) {
	p := m.newPenalty(at)
	p.exact = true
	for range 6 {
		inner, from := p.bounded(at.x)
		if from == nil {
			break
		}
		x, found := inner.unconstrained(method, from, p.weight)
		next := m.evaluate(m.snapped(x, 1e-11))
		if next != nil && m.obj.Halted() == nil {
			if found.Status == opt.Unbounded && m.nearlyFeasible(next) {
				return next, found.Verdict
			}
			if m.visit(x); found.Status != opt.Unbounded && p.gap(next) < 1e-7 {
				return next, found.Verdict
			}
		}
		p.weight *= 30
	}
	return at, opt.Verdict{}
}

// walk runs auto on the face of the constraints that hold f back. It brings the
// unconstrained methods' ways off plateaus and around bad scaling.
func (m *model) walk(at *point) (*point, opt.Verdict) {
	if !m.feasible(at) || m.m > 0 && !m.dense() {
		return at, opt.Verdict{}
	}
	s := m.stand(at, 0)
	f := m.newFace(at, s.firmBounds, s.firmRows)
	if len(f.free) == 0 {
		return at, opt.Verdict{}
	}
	found := policy.Auto(f.objective(), f.pick(at.x))
	end := f.lift(found.X)
	if end == nil || !m.differentiate(end) {
		return at, opt.Verdict{}
	}
	m.visit(end.x)
	if found.Status != opt.Unbounded {
		return end, opt.Verdict{}
	}
	return end, found.Verdict
}
