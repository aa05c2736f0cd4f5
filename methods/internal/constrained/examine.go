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
	switch {
	case found.Status == opt.Unbounded:
		return found
	case found.onward != nil || !converged && !s.doubtful():
		return m.unconfirmed(found, s)
	case found.Reason == opt.StrictMinimum && !m.kinked() && !m.obj.Irregular():
		found.Verdict = m.minimum(found, s, false)
		return found
	}
	singular := false
	if !converged {
		narrow := m.newFace(at, s.bounds, slices.Concat(s.firmRows, s.rows))
		singular = s.dependent && !narrow.open()
		found = m.examineFace(narrow, at, tolerance)
		found.lambda = s.lambda
		converged = found.Status == opt.Converged && found.Reason != opt.KinkMinimum && s.balanced
		if found.onward != nil || !converged && (!singular || found.kink) {
			return m.unconfirmed(found, s)
		}
	}
	if found.onward = m.searchWedge(at, s); found.onward != nil {
		if s.balanced {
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

func (m *model) examineFace(f *face, at *point, tolerance float64) finding {
	if len(f.free) == 0 {
		return finding{Verdict: opt.Verdict{Status: opt.Converged, Reason: opt.StrictMinimum}, at: at}
	}
	on := check.Examine(f.objective(), f.moveTo(at), tolerance)
	found := finding{Verdict: on.Verdict, at: at, kink: on.Kink}
	if on.Onward != nil {
		found.onward = f.tangent(on.Onward)
	}
	return found
}

// open reports whether the face has feasible points all around its origin, as it
// has not if constraints touch without crossing, or have no gradient.
func (f *face) open() bool {
	random := seeded()
	y := f.pick(f.origin)
	for j, i := range f.free {
		y[j] += 1e-5 * random.NormFloat64() * f.size(f.origin, i)
	}
	return len(y) > 0 && f.lift(y) != nil
}

// searchWedge returns a feasible point that is lower than at, or nil. It steps
// off in several directions, and from there lets Newton's method look for the
// lowest point of a small box.
func (m *model) searchWedge(at *point, s *standing) *point {
	random, sizes := seeded(), m.sizes(at.x)
	noise, _ := m.rounding(at)
	trials := 6
	if !m.dense() || m.n > 50 {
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
				doubt += 4 * math.Abs(lambda) * (at.slop[k] + p.slop[k])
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
	if same == nil {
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
