package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/newton"
)

const projectedName = "projected-newton"

// projected is the state of Bertsekas's projected Newton method (SIAM Journal on
// Control and Optimization 20, 1982), for bounds alone, in linear memory. It
// takes a Newton step in the variables that no bound stops, and searches along
// the path that the bounds make of it.
type projected struct {
	*model
	at       *point
	face     *face
	solver   *newton.Solver
	accuracy float64
	noise    float64 // of f, when that was last worked out
	reach    float64 // the longest move to try first, as a part of a variable's size
}

// runProjected makes up to most iterations from a differentiated point, and
// stops early once the projected gradient has shrunk by the factor enough.
func (m *model) runProjected(start *point, most int, enough float64) *point {
	s := &projected{model: m, at: start, accuracy: 0.1, reach: 10}
	steepness := m.projectedNorm(start.x, start.grad)
	goal, least, lowest, idle := enough*steepness, steepness, start.f, 0
	for ; most > 0 && steepness > goal && idle < 4 && m.fell == nil && !m.ranAway(s.at) && m.iterate(); most-- {
		from, before := s.at, steepness
		next := s.search(s.direction())
		if next == nil {
			next = s.search(s.steepest())
		}
		if next == nil {
			m.trace(from, from, steepness)
			break
		}
		s.at, steepness = next, m.projectedNorm(next.x, next.grad)
		m.trace(from, next, steepness)
		if m.unresolved(from.x, next.x) {
			break
		}
		if m.pause != nil && m.pause() {
			break
		}
		s.accuracy = min(0.1, max(0.5*steepness/before*steepness/before, 1e-6))
		if idle++; steepness < 0.9*least || next.f < lowest-s.noise-4*driver.Epsilon*math.Abs(lowest) {
			least, lowest, idle = min(least, steepness), min(lowest, next.f), 0
		}
	}
	return s.at
}

// unresolved reports whether two points differ only in their last digits.
func (m *model) unresolved(from, to []float64) bool {
	for i, v := range from {
		if math.Abs(to[i]-v) > 2*driver.Epsilon*max(math.Abs(v), 1e-7*m.unit[i]) {
			return false
		}
	}
	return true
}

// projectedNorm returns the length of a gradient without the entries that bounds hold back.
func (m *model) projectedNorm(x, grad []float64) float64 {
	free := slices.Clone(grad)
	for i, slope := range grad {
		if m.pinned(x, i, slope) {
			free[i] = 0
		}
	}
	return floats.Norm(free, 2)
}

// direction returns the Newton step. A variable that the step would carry through
// a bound almost at once, as its slope also would, is sent to that bound and left out.
func (s *projected) direction() []float64 {
	at, dir := s.at, make([]float64, s.n)
	held := make([]bool, s.n)
	for i, slope := range at.grad {
		held[i] = s.pinned(at.x, i, slope)
	}
	for again, passes := true, 0; again && passes < 3; passes++ {
		step := s.newtonStep(held)
		again = false
		for j, i := range s.face.free {
			dir[i] = step[j]
			to := at.x[i] + step[j]
			room := s.clamped(to, i) - at.x[i]
			if s.clamped(to, i) != to && math.Abs(room) < 0.01*math.Abs(step[j]) && (room == 0 || room*at.grad[i] < 0) {
				held[i], dir[i], again = true, 2*room, true
			}
		}
	}
	return dir
}

func (s *projected) newtonStep(held []bool) []float64 {
	if s.face == nil || !slices.Equal(held, s.face.held) {
		s.face = s.newFace(s.at, slices.Clone(held), nil)
		s.solver = newton.NewSolver(s.face.objective())
	}
	at := &driver.Point{X: s.face.moveTo(s.at), Grad: s.face.pick(s.at.grad)}
	step := make([]float64, len(at.X))
	if len(step) > 0 {
		s.solver.MoveTo(at)
		s.solver.Descent(step, at.Grad, s.accuracy, 200+min(2*len(step), 3000))
	}
	return step
}

func (s *projected) steepest() []float64 {
	dir := make([]float64, s.n)
	for i, slope := range s.at.grad {
		if !s.pinned(s.at.x, i, slope) {
			dir[i] = -slope * s.size(s.at.x, i)
		}
	}
	floats.Scale(1/largest(dir), dir)
	floats.Mul(dir, s.sizes(s.at.x))
	return dir
}

// search returns a differentiated point that is better than the present one, or nil.
func (s *projected) search(dir []float64) *point {
	at, longest := s.at, 0.0
	for i, v := range dir {
		longest = max(longest, math.Abs(s.clamped(at.x[i]+v, i)-at.x[i])/s.size(at.x, i))
	}
	if longest == 0 || !driver.AllFinite(dir) {
		return nil
	}
	first := min(1, s.reach/longest)
	for length := first; length > 1e-18*first && s.obj.Halted() == nil; length /= 3 {
		next, slope := s.try(dir, length)
		if next != nil && length < first && s.unresolved(at.x, next.x) {
			break
		}
		if next == nil || slope >= 0 || !s.better(next, slope) {
			continue
		}
		for ; length >= first && at.f-next.f > -0.6*slope && !s.ranAway(next); length *= 4 { // flatter than the model
			farther, farSlope := s.try(dir, 4*length)
			if farther == nil || farther.f >= next.f {
				break
			}
			next, slope = farther, farSlope
		}
		if s.differentiate(next) {
			s.reach = max(10, 10*s.distance(at.x, next.x))
			return next
		}
	}
	return nil
}

// try evaluates a point of the path, and returns it with the change in f that
// the gradient predicts. If f is not finite on the bounds, it stops short of them.
func (s *projected) try(dir []float64, length float64) (next *point, slope float64) {
	x := floats.AddScaledTo(make([]float64, s.n), s.at.x, length, dir)
	if next = s.value(x); next == nil {
		short := slices.Clone(x)
		for i, from := range s.at.x {
			if s.side(x, i) != 0 {
				short[i] += (from - x[i]) / 10
			}
		}
		if slices.Equal(short, x) {
			return nil, 0
		}
		x, next = short, s.value(short)
	}
	for i, v := range x {
		slope += s.at.grad[i] * (v - s.at.x[i])
	}
	return next, slope
}

// better is Armijo's test. Where rounding hides the fall, the slopes at both ends stand in for it.
func (s *projected) better(next *point, slope float64) bool {
	if next.f < s.at.f && next.f <= s.at.f+1e-4*slope {
		return true
	}
	s.noise, _ = s.rounding(s.at)
	s.noise *= math.Sqrt(float64(s.n)) // the bound takes no account of the length of a sum
	if next.f > s.at.f+4*s.noise || -slope > 100*s.noise || !s.differentiate(next) {
		return false
	}
	for i, v := range next.x {
		slope += next.grad[i] * (v - s.at.x[i])
	}
	return slope < 0
}
