package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/constrained/qp"
	"github.com/minimize/minimize/methods/internal/driver"
)

// SQP is sequential quadratic programming with the exact Hessian of the
// Lagrangian, a trust region and a filter. Unlike the paper, it makes each
// quadratic program convex, and takes multipliers by least squares.
type SQP struct{}

const sqpName = "sqp"

// Info describes the method.
func (*SQP) Info() driver.Info {
	return driver.Info{
		Name:     sqpName,
		Summary:  "Newton's method for constrained problems: a quadratic program at each step",
		Source:   "R. Fletcher and S. Leyffer, Nonlinear programming without a penalty function, Mathematical Programming 91 (2002)",
		Cost:     "a Hessian, a Jacobian and O(n³) arithmetic; memory O(n² + n·constraints)",
		Matrices: 12,
	}
}

// Start begins a run on a problem without constraints; Solve runs it on the others.
func (*SQP) Start(obj *driver.Objective, start *driver.Point) driver.Step {
	m := newModel(obj, start.X)
	s := m.newSQP(&point{x: slices.Clone(start.X), f: start.F, near: slices.Clone(start.X), grad: slices.Clone(start.Grad)})
	return func(at, next *driver.Point) error {
		more := s.step()
		next.Set(&driver.Point{X: s.at.x, F: s.at.f, Grad: s.at.grad})
		switch {
		case m.fell != nil:
			obj.FellToInfinity = true
			return driver.ErrUnbounded
		case more:
			return nil
		case slices.Equal(at.X, next.X):
			return driver.ErrNoProgress
		}
		return driver.ErrDone
	}
}

// sqp is the state of a run.
type sqp struct {
	*model
	at      *point
	scale   []float64
	radius  float64
	working []int // the rows that were active in the last quadratic program
	lambda  []float64

	gauge      gauge
	gaugeScale []float64 // the scale when the gauge was set
	filter     []filterEntry

	calm       bool    // set once a step has grown although the one before gained next to nothing
	idleLength float64 // of that one

	restorations int
	lost         bool // restoration has failed, or is needed again and again

	shortest float64 // of the steps whose effect on f was lost in rounding
	idle     int     // such steps in a row that were not shorter still
}

// filterEntry rules out the points that are no better in either respect.
type filterEntry struct{ breach, f float64 }

func (m *model) newSQP(start *point) *sqp {
	s := &sqp{model: m, at: start, scale: m.sizes(start.x), radius: 1, shortest: math.Inf(1), lambda: make([]float64, m.m)}
	for k, row := range m.linearize(start, s.scale).rows {
		if row.Equality || math.Abs(row.Value) <= row.Slop && (k < m.m || m.pinned(start.x, row.Index, start.grad[row.Index])) {
			s.working = append(s.working, k)
		}
	}
	return s
}

// runSQP makes up to most iterations from a differentiated point.
func (m *model) runSQP(start *point, most int) *point {
	s := m.newSQP(start)
	var feasible *point
	for more := true; more && most > 0 && m.iterate(); most-- {
		from := s.at
		if m.feasible(from) && (feasible == nil || from.f <= feasible.f) {
			feasible = from
		}
		more = s.step() && m.fell == nil && !m.ranAway(s.at)
		m.trace(from, s.at, m.projectedNorm(s.at.x, m.pull(s.at, s.lambda)))
	}
	if feasible != nil && s.lost {
		return feasible
	}
	return s.at
}

// step makes one iteration, and reports whether another is worth making.
func (s *sqp) step() bool {
	q := s.rescale().expand(s.working)
	s.lambda, q.calm = q.lambda, s.calm
	breach := s.gauge.breach(s.at)
	for s.obj.Halted() == nil && s.fell == nil && s.radius > 1e-30 {
		directions, rows := q.convex(s.radius), q.within(s.radius)
		solution, ok := qp.Solve(basisOf(directions), q.grad, rows)
		if !ok && breach > 0 {
			return s.recover(breach)
		}
		if !ok {
			s.radius /= 4
			continue
		}
		active, fall := s.lasting(q, solution), q.fall(solution.Step)
		x := q.after(solution.Step, active)
		length := s.distance(s.at.x, x)
		next := s.valueNear(x)
		if breach == 0 && sameSet(active, q.working) && (length <= 2*driver.Epsilon || s.stationary(q, fall)) {
			if length < 1e-11 && next != nil && s.feasible(next) && s.differentiate(next) {
				s.at = next
			}
			return false
		}
		for corrections := 0; next != nil; corrections++ {
			if s.acceptable(next, breach, fall) && s.differentiate(next) {
				s.working = active
				s.watch(q, fall, length)
				return s.accept(next, breach, fall, solution.Step)
			}
			if corrections == 3 || s.gauge.breach(next) == 0 {
				break
			}
			next = s.correct(q, directions, rows, next)
		}
		if length <= 2*driver.Epsilon {
			return breach > 0 && s.recover(breach)
		}
		s.note("rejected step")
		s.radius = min(s.radius, largest(solution.Step)) / 3
	}
	return false
}

// rescale follows the sizes of the variables, and starts the filter anew once they have changed much.
func (s *sqp) rescale() *linear {
	stale := s.gaugeScale == nil
	for i, v := range s.at.x {
		if v != 0 {
			s.scale[i] = max(s.size(s.at.x, i), s.scale[i]/2)
		}
		stale = stale || s.scale[i] > 30*s.gaugeScale[i] || s.scale[i] < s.gaugeScale[i]/1e3
	}
	l := s.linearize(s.at, s.scale)
	if stale {
		s.gauge, s.gaugeScale = l.newGauge(), slices.Clone(s.scale)
		s.filter = []filterEntry{{max(1, 1.25*s.gauge.breach(s.at)), math.Inf(-1)}}
	}
	return l
}

// lasting returns the active rows that are not merely sides of the trust region.
func (s *sqp) lasting(q *quadratic, solution qp.Solution) []int {
	return slices.DeleteFunc(solution.Active, func(k int) bool { return k >= s.m && q.rows[k].Value > s.radius })
}

// stationary reports whether the slope along the working constraints is all rounding.
func (s *sqp) stationary(q *quadratic, fall float64) bool {
	if math.Abs(fall) > 1e-12*math.Abs(s.at.f)+1e-15*floats.Norm(q.grad, 1) || largest(q.onto) > 1e-13 {
		return false
	}
	if q.along == nil {
		return true
	}
	_, gradNoise := s.rounding(s.at)
	for _, direction := range rowsOf(q.along) {
		bound := 0.0
		for i, v := range direction {
			bound += math.Abs(v) * (gradNoise[i]*s.scale[i] + 4*driver.Epsilon*math.Abs(q.grad[i]))
		}
		if math.Abs(floats.Dot(direction, q.grad)) > bound {
			return false
		}
	}
	return true
}

// noise returns the change in f that rounding explains, that of the constraints included.
func (s *sqp) noise() float64 {
	noise, _ := s.rounding(s.at)
	for k, lambda := range s.lambda {
		noise += math.Abs(lambda) * s.at.slop[k]
	}
	return 4 * noise
}

func (s *sqp) acceptable(next *point, breach, fall float64) bool {
	nextBreach := s.gauge.breach(next)
	passes := func(noise float64) bool {
		blocks := func(e filterEntry) bool { return nextBreach >= 0.99*e.breach && next.f > e.f+noise }
		return !slices.ContainsFunc(s.filter, blocks) && !blocks(filterEntry{breach, s.at.f}) &&
			(fall <= 0 || s.at.f-next.f+noise >= 0.1*fall)
	}
	return passes(0) || passes(s.noise())
}

func (s *sqp) accept(next *point, breach, fall float64, step []float64) bool {
	if fall <= 0 && breach > 0 {
		s.filter = append(s.filter, filterEntry{breach, s.at.f})
	}
	length, gain := floats.Norm(step, 2), s.at.f-next.f
	hidden := math.Abs(gain) <= 1e-12*math.Abs(next.f) || s.at.gradNoise != nil
	switch hidden = hidden && math.Abs(gain) <= s.noise() && s.gauge.breach(next) >= breach/2; {
	case largest(step) <= driver.Epsilon: // an endless approach to 0
		s.idle++
	case !hidden:
		s.shortest, s.idle = math.Inf(1), 0
	case length < 0.97*s.shortest:
		s.shortest, s.idle = length, 0
	default:
		s.idle++
	}
	if fall <= 0 || gain >= 0.6*fall || hidden {
		s.radius = max(s.radius, 3*length)
	}
	s.radius = min(s.radius, max(1, 10*length), 1e6)
	s.at = next
	return s.idle < 8
}

// watch notices a run that drifts along a valley of equally good points.
func (s *sqp) watch(q *quadratic, fall, length float64) {
	slope := floats.Norm(q.grad, 1)
	s.calm = math.Abs(fall) < 1e-6*slope && (s.calm || s.idleLength > 0 && length > 2*s.idleLength)
	if s.idleLength = 0; math.Abs(fall) < 1e-11*slope {
		s.idleLength = length
	}
}

// correct solves the program again with the constraints' values at a trial
// point, which bends the step to follow them (a second-order correction).
func (s *sqp) correct(q *quadratic, directions [][]float64, rows []qp.Row, trial *point) *point {
	step := floats.SubTo(make([]float64, s.n), trial.x, s.at.x)
	floats.Div(step, s.scale)
	for k, c := range trial.c {
		rows[k].Value = c/q.divisor(k) - rows[k].Slope(step)
	}
	solution, ok := qp.Solve(basisOf(directions), q.grad, rows)
	if !ok {
		return nil
	}
	next := s.valueNear(q.after(solution.Step, s.lasting(q, solution)))
	if next == nil || s.gauge.breach(next) >= s.gauge.breach(trial) {
		return nil
	}
	return next
}

// recover gives up on f until the point is nearer to feasible than any in the filter.
func (s *sqp) recover(breach float64) bool {
	s.note("restoration")
	s.filter = append(s.filter, filterEntry{breach, s.at.f})
	goal := slices.MinFunc(s.filter, func(a, b filterEntry) int { return cmp.Compare(a.breach, b.breach) }).breach / 4
	s.at, _ = s.restore(s.at, s.gauge, goal)
	s.radius = max(s.radius, 0.01)
	s.restorations++
	s.lost = s.gauge.breach(s.at) > goal || s.restorations > 40
	return !s.lost
}

func sameSet(a, b []int) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}
