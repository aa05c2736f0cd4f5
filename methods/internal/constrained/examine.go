package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/opt"
)

// finding is the verdict on a feasible point.
type finding struct {
	opt.Verdict
	at     *point
	lambda []float64 // nil if not known
	onward *point    // a better point that the check came across
	kink   bool
}

// examine says whether a feasible, differentiated point is a local minimum.
//
// The firm constraints leave a face, on which f is checked as if there were no
// others. A strict minimum there is one under all the constraints. Otherwise, if
// further constraints are active, f may still fall in the wedge that they leave,
// and only a search of that wedge can tell.
func (m *model) examine(at *point, tolerance float64) finding {
	s := m.stand(at, 0)
	found := m.examineFace(m.newFace(at, s.firmBounds, s.firmRows), at, tolerance)
	found.lambda = s.lambda
	if s.active() == 0 {
		return found
	}
	converged := found.Status == opt.Converged && found.Reason != opt.KinkMinimum
	singular := converged && m.unstable(at, s.lambda)
	switch {
	case found.Reason == opt.Falls || found.Reason == opt.Runaway && !s.doubtful():
		return found
	case found.onward != nil || !converged && !s.doubtful():
		return m.unconfirmed(found, s)
	case found.Reason == opt.StrictMinimum && !m.kinked() && !at.irregular && !singular:
		found.Verdict = m.minimum(found, s, false)
		return found
	}
	if singular {
		converged = false
	} else if !converged {
		narrow := m.newFace(at, s.bounds, slices.Concat(s.firmRows, s.rows))
		found = m.examineFace(narrow, at, tolerance)
		singular = s.dependent && (found.Status == opt.Converged || !narrow.open())
		found.lambda = s.lambda
		if found.Status == opt.Unbounded {
			return found
		}
		converged = found.Status == opt.Converged && found.Reason != opt.KinkMinimum && s.balanced
		if found.onward != nil || !converged && (!singular || found.kink) {
			return m.unconfirmed(found, s)
		}
	}
	if found.onward = m.searchWedge(at, s); found.onward != nil {
		if found.Status, found.Reason = opt.Stalled, opt.NoProgress; s.balanced {
			found.Status = opt.Saddle
		}
		return m.unconfirmed(found, s)
	}
	if !converged {
		found.Verdict, found.lambda = m.singularMinimum(s), nil
		return found
	}
	found.Verdict = m.minimum(found, s, s.doubtful())
	return found
}

// unstable reports whether multipliers would change much within the constraints'
// rounding. They are then huge only because true ones do not exist, as for (x-1)² ≥ 0.
func (m *model) unstable(at *point, lambda []float64) bool {
	if m.m == 0 {
		return false
	}
	sizes, random := m.sizes(at.x), seeded()
	steepness, shift := largest(floats.MulTo(make([]float64, m.n), at.grad, sizes)), 0.0
	for k, v := range lambda {
		shift += math.Abs(v) * at.slop[k] / steepness
	}
	dir, change := make([]float64, m.n), make([]float64, m.n)
	for i := range dir {
		dir[i] = shift * sizes[i] * random.NormFloat64()
	}
	m.system.HessianVector(at.near, lambda, dir, change)
	finite(change)
	floats.Mul(change, sizes)
	return largest(change) > 1e-3*steepness
}

func (m *model) examineFace(f *face, at *point, tolerance float64) finding {
	if len(f.free) == 0 {
		return finding{Verdict: opt.Verdict{Status: opt.Converged, Reason: opt.StrictMinimum}, at: at}
	}
	on := check.Examine(f.objective(), f.moveTo(at), tolerance)
	found := finding{Verdict: on.Verdict, at: at, kink: on.Kink}
	if on.Onward != nil {
		found.onward = f.tangent(on.Onward)
	}
	if on.Reason == opt.Runaway {
		if end := f.endOfRoad(at); end != nil {
			found.Status, found.Reason, found.onward = opt.Stalled, opt.NoProgress, end
			found.Message = m.stalled(floats.Norm(on.Grad, 2)).Message
		}
	}
	return found
}

// endOfRoad returns the point at which a bound stops a runaway, or nil. It takes
// the variable that has grown most to its bound, alone or with the rest in proportion.
func (f *face) endOfRoad(at *point) *point {
	y, grown := f.pick(at.x), 0
	growth := func(j int) float64 { return math.Abs(y[j]) / f.size(f.obj.Start, f.free[j]) }
	for j := range y {
		if growth(j) > growth(grown) {
			grown = j
		}
	}
	i := f.free[grown]
	bound := f.clamped(math.Copysign(math.Inf(1), y[grown]), i)
	if math.IsInf(bound, 0) || bound == y[grown] {
		return nil
	}
	alone, together := slices.Clone(at.x), slices.Clone(at.x)
	for _, l := range f.free {
		together[l] *= bound / y[grown]
	}
	alone[i], together[i] = bound, bound
	for _, x := range [][]float64{alone, together} {
		if end := f.evaluate(x); end != nil && f.feasible(end) && end.f <= at.f {
			return end
		}
	}
	return nil
}

// open reports whether the face has feasible points all around its origin, as it
// has not if constraints touch without crossing, or have no gradient.
func (f *face) open() bool {
	for _, length := range []float64{1e-5, -1e-5} {
		y, random := f.pick(f.origin), seeded()
		for j, i := range f.free {
			y[j] += length * random.NormFloat64() * f.size(f.origin, i)
		}
		if f.lift(y) == nil {
			return false
		}
	}
	return true
}

// fewVariables is the most for which a search around a point can afford to be thorough.
const fewVariables = 50

// searchWedge returns a feasible point that is lower than at, or nil. It steps
// off in several directions, and from there lets Newton's method look for the
// lowest point of a small box.
func (m *model) searchWedge(at *point, s *standing) *point {
	random, sizes := seeded(), m.sizes(at.x)
	noise, _ := m.rounding(at)
	trials := 6
	if !m.dense() || m.n > fewVariables {
		trials = 2
	}
	for _, radius := range []float64{1e-3, 5e-2} {
		box := *m
		box.quiet, box.lower, box.upper = true, make([]float64, m.n), make([]float64, m.n)
		for i, v := range at.x {
			box.lower[i], box.upper[i] = m.clamped(v-radius*sizes[i], i), m.clamped(v+radius*sizes[i], i)
		}
		lower := func(p *point) bool {
			if !m.feasible(p) || p.f >= at.f || m.distance(at.x, p.x) < radius/10 {
				return false
			}
			doubt, _ := m.rounding(p)
			for k, lambda := range s.lambda {
				doubt += 4 * math.Abs(lambda) * at.slop[k]
			}
			return at.f-p.f > 2*(noise+doubt)
		}
		for trial := range trials {
			dir := make([]float64, m.n)
			for i := range dir {
				switch dir[i] = 2*random.Float64() - 1; {
				case s.firmBounds[i] && trial%2 == 0:
					dir[i] = 0
				case s.bounds[i]:
					dir[i] = math.Abs(dir[i]) * m.side(at.x, i)
				}
			}
			if steepest := largest(s.descent); trial == 0 && !s.balanced && steepest > 0 {
				floats.ScaleTo(dir, 1/steepest, s.descent)
			}
			floats.Mul(dir, sizes)
			p := box.evaluate(floats.AddScaledTo(dir, at.x, radius/2, dir))
			if p == nil {
				continue
			}
			if p, _ = box.project(p); !lower(p) {
				p, _ = box.project(box.descend(p, 15, 0))
			}
			if lower(p) {
				return m.evaluate(p.x)
			}
		}
	}
	return nil
}

// balances reports whether the multipliers account for the gradient. A stiff
// penalty's own rounding could excuse a point at which they do not.
func (p *penalty) balances(at *point, tolerance float64) bool {
	_, gradNoise := p.rounding(at)
	left, whole := 0.0, 0.0
	for i, pull := range p.pull(at, p.lambda) {
		size := p.size(at.x, i)
		if whole = max(whole, math.Abs(at.grad[i])*size); !p.pinned(at.x, i, pull) {
			left = max(left, (math.Abs(pull)-10*gradNoise[i])*size)
		}
	}
	return left <= math.Sqrt(tolerance)*whole+tolerance*p.firstWeight
}

// examineLagrangian is examine for a problem too large for a face. A feasible
// point is a minimum if it is one of the augmented Lagrangian, with multipliers
// only for the constraints that it touches.
func (p *penalty) examineLagrangian(at *point, tolerance float64) finding {
	touched := 0
	for k, c := range at.c {
		if math.Abs(c) <= 4*at.slop[k] {
			touched++
		} else {
			p.lambda[k] = 0
		}
	}
	found := finding{Verdict: p.stalled(p.projectedNorm(at.x, p.pull(at, p.lambda))), at: at, lambda: slices.Clone(p.lambda)}
	inner, same := p.bounded(at.x)
	if same == nil || !p.balances(at, tolerance) {
		return found
	}
	on := inner.examine(same, tolerance)
	if found.kink = on.kink; on.Status == opt.Converged {
		found.Verdict = p.largeMinimum(on.Reason, touched+count(inner.stand(same, 0).bounds), p.projectedNorm(at.x, p.pull(at, p.lambda)))
	} else if on.onward != nil {
		found.onward = p.evaluate(on.onward.x)
	}
	return found
}
