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

	"github.com/minimize/minimize/methods/internal/check"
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
			return Outcome{Verdict: m.crossed(i), X: x, F: math.Inf(1), GradientNorm: math.NaN(), Violation: m.lower[i] - m.upper[i]}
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

// stage is one way of moving a differentiated point. It may come with a verdict of its own.
type stage struct {
	name string // empty if the methods that it runs give theirs
	move func(at *point) (*point, opt.Verdict)
	// exact says that it ends on its active constraints, not merely near them.
	exact bool
}

func (r *run) plan() []stage {
	sqp := stage{name: sqpName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		if r.kinked() && r.method == nil {
			return r.runSQP(at, 60), opt.Verdict{} // at a kink it would only crawl
		}
		return r.runSQP(at, 300+10*r.n), opt.Verdict{}
	}}
	projected := stage{name: projectedName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		if r.kinked() {
			return r.runProjected(at, 100, 0), opt.Verdict{}
		}
		return r.runProjected(at, math.MaxInt, 0), opt.Verdict{}
	}}
	lagrangian := stage{name: lagrangianName, move: func(at *point) (*point, opt.Verdict) {
		if r.lagrangian == nil {
			r.lagrangian = r.newPenalty(at)
		}
		return r.lagrangian.runLagrangian(r.method, at), opt.Verdict{}
	}}
	both := stage{name: lagrangianName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		at = r.newPenalty(at).runLagrangian(nil, at)
		r.obj.BeginStage(sqpName)
		return sqp.move(at)
	}}
	exact := stage{move: func(at *point) (*point, opt.Verdict) {
		if r.method == nil && !r.kinked() && !(r.kinkSeen && r.n <= check.DenseLimit) {
			return at, opt.Verdict{}
		}
		return r.runExact(r.method, at)
	}}
	walk := stage{move: r.walk}
	folded := stage{move: func(at *point) (*point, opt.Verdict) {
		x, found := r.unconstrained(r.method, at, 0)
		if found.Status != opt.Unbounded {
			found.Verdict = opt.Verdict{}
		}
		return cmp.Or(r.evaluate(x), at), found.Verdict
	}}

	_, own := r.method.(*SQP)
	switch {
	case own:
		r.alwaysDense = true
		return []stage{sqp}
	case r.method != nil && (r.method.Info().Kinks || r.kinked() && r.method.Info().ValuesOnly):
		exact.name = r.method.Info().Name
		return []stage{exact}
	case r.method != nil && r.m == 0:
		folded.name = r.method.Info().Name
		return []stage{folded}
	case r.method != nil:
		lagrangian.name = r.method.Info().Name
		return []stage{lagrangian}
	case r.dense() && r.kinked():
		return []stage{sqp, exact}
	case r.dense() && r.n > 100: // far from the answer, its cheaper steps do as well
		return []stage{both, walk, sqp, exact}
	case r.dense() && r.m > 0:
		return []stage{sqp, walk, sqp, both, exact}
	case r.dense():
		return []stage{sqp, walk, folded, sqp, exact}
	case r.m > 0:
		return []stage{lagrangian, exact}
	case r.kinked():
		return []stage{projected, exact}
	}
	return []stage{projected, folded, exact}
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

// attempt runs a stage and judges its end. If that is far from feasible, a
// feasible point is the way onward.
func (r *run) attempt(s stage, from *point) finding {
	if s.name != "" {
		r.obj.BeginStage(s.name)
	}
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
	case verdict.Status == opt.Unbounded:
		return finding{at: at, Verdict: verdict}
	}
	r.adapt()
	near, miss := r.reach(r.tidied(at))
	switch {
	case miss != nil:
		return *miss
	case verdict.Status == opt.Converged && r.distance(at.x, near.x) > 1e-6:
		verdict = opt.Verdict{}
	}
	if r.distance(at.x, near.x) > 1e-2 {
		return finding{at: near, onward: near, Verdict: r.stalled(r.projectedNorm(near.x, near.grad))}
	}
	return r.judge(near, s.exact, verdict)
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

// tidied sets to 0 the variables that are all rounding, unless that makes the point worse.
func (m *model) tidied(at *point) *point {
	x := slices.Clone(at.x)
	for i, v := range x {
		if math.Abs(v) < 1e-14*m.unit[i] {
			x[i] = 0
		}
	}
	if slices.Equal(x, at.x) {
		return at
	}
	noise, _ := m.rounding(at)
	if tidy := m.evaluate(x); tidy != nil && m.feasible(tidy) && (tidy.f <= at.f+noise || !m.feasible(at)) {
		return tidy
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
	if own.Status == opt.Converged && (found.Status != opt.Converged || r.kinked() && own.Reason == opt.KinkMinimum && found.Reason != opt.StrictMinimum) {
		if found = (finding{Verdict: own, at: at}); r.m == 0 || r.dense() {
			found.at = cmp.Or(r.pressedNear(at, 1e-9, false), at)
			found.lambda = r.stand(found.at, 0).lambda
		}
	}
	return found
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
