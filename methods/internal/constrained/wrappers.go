package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/newton"
	"github.com/minimize/minimize/methods/internal/policy"
	"github.com/minimize/minimize/methods/opt"
)

// This file lets methods that know nothing of constraints work under them.

const lagrangianName = "augmented-lagrangian"

// bounded returns the penalty as a model with bounds alone, and x as a differentiated point of it, or nil.
func (p *penalty) bounded(x []float64) (*model, *point) {
	p.seekBand(x)
	inner := *p.model
	inner.band = p.banded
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
	const mostRounds, mostRaises = 80, 18
	goal := 1e-9 // what is left is cheaper to close by projection
	if method == nil && !p.dense() {
		goal = 0
	}
	gap, hurries := math.Inf(1), 0
	p.enough, p.ration = 1e-2, 300+50*p.n
	for round, raises := 0, 0; round < mostRounds && raises < mostRaises && !p.spent() && p.obj.Halted() == nil; round++ {
		next, endless := p.minimum(method, at)
		if next != nil && endless && p.nearlyFeasible(next) {
			return next
		}
		if next == nil || endless || p.gap(next) > max(2*p.gap(at), 0.1) && raises < 4 {
			p.weight, raises = 10*p.weight, raises+1 // the penalty was too weak to hold f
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
		case gap > before/4 && gap > 1e-12:
			p.weight, raises = 10*p.weight, raises+1
		case gap > before/20 && gap > 1e-12 && method == nil && hurries < 2: // Newton's method can afford it
			p.weight, hurries = 10*p.weight, hurries+1
		}
	}
	return at
}

func (p *penalty) spent() bool { return p.mostProducts > 0 && p.products > p.mostProducts && p.n > 60 }

// minimum returns that of the penalty with its present weights, or nil, and whether it fell without end.
func (p *penalty) minimum(method driver.Method, at *point) (_ *point, endless bool) {
	inner, from := p.bounded(at.x)
	if from == nil {
		return nil, false
	}
	if method == nil {
		inner.pause = func() bool { return p.bandDue() || p.spent() }
		end := inner.descend(from, 300, p.enough)
		if p.bandDue() {
			if next := p.evaluate(end.x); next != nil {
				return p.minimum(nil, next)
			}
		}
		p.enough = max(p.enough/10, 1e-6)
		if far := p.flee(at.x, end.x); far != nil {
			return far, true
		}
		return p.evaluate(end.x), inner.ranAway(end) || inner.fell != nil
	}
	limited := &rationed{method, p.ration}
	x, found := inner.unconstrained(limited, from, 0)
	if limited.steps < 0 {
		p.ration += p.ration / 2
	}
	return p.evaluate(p.snapped(x, 1e-9)), found.Status == opt.Unbounded
}

// flee follows a move that was already very long, for as long as f falls and the
// constraints hold. Rounding in a penalty ends such a run before it is clearly endless.
func (m *model) flee(from, to []float64) *point {
	if m.distance(from, to) < 1e8 {
		return nil
	}
	move := floats.SubTo(make([]float64, m.n), to, from)
	for length, before := 1.0, math.Inf(1); ; length *= 100 {
		far := m.evaluate(floats.AddScaledTo(make([]float64, m.n), from, length, move))
		if far == nil || far.f >= before || !m.nearlyFeasible(far) {
			return nil
		}
		if before = far.f; m.ranAway(far) {
			return far
		}
	}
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
		limited := method
		if method != nil {
			limited = &rationed{method, 2000 + 200*m.n}
		}
		x, found := inner.unconstrained(limited, from, p.weight)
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

// examineExact checks a feasible point as a minimum of the exact penalty.
func (m *model) examineExact(at *point, tolerance float64) (verdict opt.Verdict) {
	p := m.newPenalty(at)
	p.exact = true
	for range 2 {
		inner, same := p.bounded(at.x)
		if same == nil {
			break
		}
		f := inner.newFold(same, p.weight)
		if len(f.free) == 0 {
			break
		}
		y := f.unfold(at.x)
		if verdict = check.Examine(f.objective(y), y, tolerance).Verdict; verdict.Status == opt.Converged {
			break
		}
		p.weight *= 30
	}
	return verdict
}

// walk runs the trust region on the face of the constraints that hold f back. It
// scales by the Hessian, and so copes where the variables' sizes mislead.
func (m *model) walk(at *point) (*point, opt.Verdict) {
	if !m.feasible(at) {
		return at, opt.Verdict{}
	}
	s := m.stand(at, 0)
	f := m.newFace(at, s.firmBounds, s.firmRows)
	if len(f.free) == 0 {
		return at, opt.Verdict{}
	}
	run := driver.Begin(f.objective(), driver.Default(&newton.TrustRegion{}), f.moveTo(at))
	defer run.Close()
	run.Advance(100)
	return cmp.Or(f.tangent(run.At.X), at), opt.Verdict{}
}

// rationed is a method that stops after a number of steps. A penalty that is too
// weak has no minimum, and a method could follow it for ever.
type rationed struct {
	driver.Method
	steps int
}

func (r *rationed) Start(obj *driver.Objective, start *driver.Point) driver.Step {
	step := r.Method.Start(obj, start)
	return func(at, next *driver.Point) error {
		if r.steps--; r.steps < 0 {
			return driver.ErrNoProgress
		}
		return step(at, next)
	}
}
