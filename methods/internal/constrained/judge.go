package constrained

import (
	"cmp"
	"math"
	"slices"

	"github.com/minimize/minimize/methods/opt"
)

// attempt runs a stage and judges its end. If that is far from feasible, a
// feasible point is the way onward.
func (r *run) attempt(s stage, from *point) finding {
	if s.name != "" {
		r.obj.BeginStage(s.name)
	}
	r.differentiate(from)
	at, verdict := s.move(from)
	r.latest = at
	if r.obj.Halted() != nil {
		return finding{at: at}
	}
	// Far enough out, rounding hides any conflict, so such a point needs a witness from nearer by.
	if r.m > 0 && !r.witnessed && r.distance(r.start.x, at.x) > 1e8 {
		if _, miss := r.reach(r.start); miss != nil {
			return *miss
		}
	}
	switch {
	case r.fell != nil:
		return finding{at: at, Verdict: r.falls(r.start.x, r.fell)}
	case r.ranAway(at) && r.nearlyFeasible(at) && at.f < r.start.f-1e6*math.Abs(r.start.f):
		return finding{at: at, Verdict: r.falls(r.start.x, at.x)}
	case verdict.Status == opt.Unbounded && r.unfenced(r.start.x, at.x):
		return finding{at: at, Verdict: verdict}
	}
	r.adapt()
	at = r.tidied(at)
	near, miss := r.reach(at)
	switch {
	case miss != nil:
		return *miss
	case verdict.Status == opt.Converged && r.distance(at.x, near.x) > 1e-6:
		verdict = opt.Verdict{}
	}
	if r.distance(at.x, near.x) > 1e-2 {
		return finding{at: near, onward: near, Verdict: r.stalled(r.projectedNorm(near.x, near.grad))}
	}
	return r.doubtSizes(r.judge(near, s.exact, verdict))
}

// doubtSizes searches again around an end at which a variable that began at 0 has
// stayed tiny. That may be its true size, or it may merely not have got going.
func (r *run) doubtSizes(found finding) finding {
	if found.Status != opt.Converged && found.Status != opt.Unbounded || !r.dense() {
		return found
	}
	wide := *r.model
	wide.unit = slices.Clone(r.unit)
	for i, unit := range r.unit {
		if r.start.x[i] == 0 && unit < 1e-6 {
			wide.unit[i] = min(1, cmp.Or(r.upper[i]-r.lower[i], 1))
		}
	}
	if slices.Equal(wide.unit, r.unit) {
		return found
	}
	if found.onward = wide.searchWedge(found.at, wide.stand(found.at, 0)); found.onward != nil {
		r.visit(found.onward.x)
		found.Verdict = r.stalled(r.steepness(found))
	}
	return found
}

// reach returns a feasible point, if possible near at, or else the finding that there is none.
func (r *run) reach(at *point) (*point, *finding) {
	near, blame := r.project(at)
	if !r.feasible(near) { // a constraint that only touches a bound, or has no gradient, is met ever more slowly
		near = r.tidied(cmp.Or(r.pressed(near, r.onBounds(near.x), nil), near))
	}
	switch {
	case r.feasible(near):
	case r.nearlyFeasible(near):
		return nil, &finding{at: near, Verdict: r.verdict(opt.Infeasible, opt.Conflict,
			"The constraints could be met only to within %.2g, which is more than rounding explains; if that will do, loosen them by as much.", r.violation(near))}
	default:
		miss := near
		if near = r.scatter(miss, r.start.x); near == nil {
			return nil, &finding{at: miss, Verdict: r.conflict(miss, blame)}
		}
	}
	r.witnessed = true
	return near, nil
}

// tidied puts variables on the bounds that they all but touch, and sets to 0 those
// that are all rounding, unless that makes the point worse.
func (m *model) tidied(at *point) *point {
	for _, within := range []float64{1e-7, 0} {
		x := slices.Clone(at.x)
		for i, v := range x {
			for _, bound := range []float64{m.lower[i], m.upper[i]} {
				if math.Abs(v-bound) <= within*max(math.Abs(v), 1) && math.Abs(v-bound) < (m.upper[i]-m.lower[i])/100 {
					x[i] = bound
				}
			}
			if math.Abs(v) < 1e-14*m.unit[i] {
				x[i] = 0
			}
		}
		if slices.Equal(x, at.x) {
			break
		}
		noise, _ := m.rounding(at)
		if tidy := m.evaluate(x); tidy != nil && m.feasible(tidy) && (tidy.f <= at.f+noise || within == 0 && !m.feasible(at)) {
			return tidy
		}
	}
	return at
}

// judge examines a feasible point, both as it is and pressed onto the constraints
// that are near. own is the verdict of the stage, if it has one.
func (r *run) judge(at *point, exact bool, own opt.Verdict) finding {
	var found finding
	if r.m > 0 && !r.dense() {
		found = r.judgeLarge(at)
	} else {
		found = r.judgeNear(at, exact)
	}
	if found.Status == opt.Stalled && own.Status == "" && r.method != nil && r.kinked() {
		own = r.examineExact(found.at, r.tolerance)
		at = found.at
	}
	if own.Status == opt.Converged && (found.Status != opt.Converged || r.kinked() && own.Reason == opt.KinkMinimum && found.Reason != opt.StrictMinimum) {
		if found = (finding{Verdict: own, at: at}); r.m == 0 || r.dense() {
			if on := r.pressedNear(at, 1e-9, false); on != nil && r.distance(at.x, on.x) < 1e-7 {
				found.at = on
			}
			s := r.stand(found.at, 0)
			if found.lambda = s.lambda; r.n <= fewVariables { // a steep penalty can hide a gentle way down
				if lower := r.searchWedge(found.at, s); lower != nil && found.at.f-lower.f > r.lastDigits(found.at) {
					found.Verdict, found.onward = r.stalled(r.steepness(found)), lower
				}
			}
		}
	}
	return found
}

// lastDigits is what f may still gain at a kink from the digits of x that no method resolves there.
func (m *model) lastDigits(at *point) (gain float64) {
	for i, slope := range at.grad {
		gain += 1e-9 * math.Abs(slope) * max(math.Abs(at.x[i]), 1)
	}
	return gain
}

func (r *run) judgeLarge(at *point) finding {
	if r.lagrangian == nil {
		return finding{at: at, Verdict: r.stalled(r.projectedNorm(at.x, at.grad))}
	}
	var rows []int
	for k, lambda := range r.lagrangian.lambda {
		if lambda > 0 {
			rows = append(rows, k)
		}
	}
	bounds, x := make([]bool, r.n), r.snapped(at.x, 1e-9)
	for i, slope := range r.pull(at, r.lagrangian.lambda) {
		bounds[i] = r.pinned(x, i, slope)
	}
	return r.lagrangian.examineLagrangian(cmp.Or(r.pressed(at, bounds, rows), at), r.tolerance)
}

func (r *run) judgeNear(at *point, exact bool) finding {
	const near = 1e-4
	candidates := []func() *point{
		func() *point { return r.pressedNear(at, near, true) },
		func() *point { return at },
		func() *point { return r.pressedNear(at, near, false) },
	}
	if exact {
		candidates[0], candidates[1] = candidates[1], candidates[0]
	}
	var first finding
	var tried []*point
	for _, candidate := range candidates {
		p := candidate()
		if p == nil || slices.ContainsFunc(tried, func(q *point) bool { return slices.Equal(p.x, q.x) }) {
			continue
		}
		tried = append(tried, p)
		found := r.examine(p, r.tolerance)
		if found.Status == opt.Converged {
			return found
		}
		if first.at == nil {
			first = found
		}
	}
	return first
}

// pressedNear presses a point onto the constraints within a part of the variables' sizes, or onto the firm ones among them.
func (m *model) pressedNear(at *point, within float64, firm bool) *point {
	s := m.stand(at, within)
	if firm {
		return m.pressed(at, s.firmBounds, s.firmRows)
	}
	return m.pressed(at, s.bounds, s.rows)
}
