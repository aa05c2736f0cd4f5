package check

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
)

// valleys is what lies along the flat directions of a stationary point, far
// beyond the reach of its Hessian.
type valleys struct {
	explored     bool
	lower        *sample
	runaway      int   // a variable in which f only levels off as it grows, or -1
	undetermined []int // variables that can change with no change in f
}

// valleys moves each of the variables that take most part in the soft axes, and
// lets the others follow the valley's floor.
func (e *examiner) valleys(at *sample, soft [][]float64) valleys {
	const mostFollowed = 3
	n := len(at.X)
	share, tangent := make([]float64, n), make([][]float64, n)
	for _, dir := range soft {
		for i, d := range e.normalized(at.X, dir) {
			if part := math.Abs(d) / e.size(at.X, i); part > share[i] {
				share[i], tangent[i] = part, dir
			}
		}
	}
	var order []int
	for i := range n {
		if share[i] > 1e-3 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Compare(share[j]*(1+math.Log(e.growth(at, j))), share[i]*(1+math.Log(e.growth(at, i))))
	})

	v := valleys{explored: true, runaway: -1}
	for rank, i := range order {
		if rank >= mostFollowed {
			if len(v.undetermined) == rank {
				v.undetermined = append(v.undetermined, i)
			}
			continue
		}
		x, size := at.X[i], math.Copysign(e.size(at.X, i), at.X[i])
		outward := e.floor(at, i, tangent[i], []float64{x + 0.05*size, x + 0.5*size, x + 3*size})
		inward := e.floor(at, i, tangent[i], e.inwardStops(at, i))
		if v.lower = cmp.Or(outward.lower, inward.lower); v.lower != nil {
			return v
		}
		// An asymptote is level outward, and comes up out of the rounding error inward.
		gradual := inward.rise > 0 && inward.rise < 1e4*at.valueNoise() && inward.level > 0
		farOut := inward.rise > 0 && e.growth(at, i) > 1e3 || inward.lost && e.growth(at, i) > 1e6 || e.growth(at, i) > 1e15
		if outward.rise == 0 && (gradual || farOut) && !e.switchedOff(at, i) {
			v.runaway = i
			return v
		}
		if outward.level > 0 && outward.rise == 0 || inward.level > 1 && inward.rise == 0 || outward.level+inward.level > 0 && at.valueNoise() < 1e-10*e.variation {
			v.undetermined = append(v.undetermined, i)
		}
	}
	slices.Sort(v.undetermined)
	return v
}

// cancelling is the curvature, in the equilibrated Hessian, below which an axis is flat because the effects of several variables cancel.
const cancelling = 1e-7

// farValleys looks again along each such axis, as far as it takes to change its
// largest variable. A variable that happens to be tiny would otherwise keep every
// probe short, as the constant does in a polynomial of timestamps.
func (e *examiner) farValleys(s *spectrum) *sample {
	defer func(own []float64) { e.magnified = own }(slices.Clone(e.magnified))
	x := s.at.X
	var dirs [][]float64
	for _, a := range s.axes {
		far := 0.0
		for i, d := range a.dir {
			if !a.firm && a.curvature < cancelling && d*d*s.hess.At(i, i) > 1e-4 {
				far = max(far, math.Abs(x[i]/d))
			}
		}
		if far*e.length(x, a.dir) > 10 && driver.Finite(far) {
			dirs = append(dirs, a.dir)
			for i, d := range a.dir {
				e.enlarge(i, far*math.Abs(d))
			}
		}
	}
	if dirs == nil {
		return nil
	}
	return cmp.Or(e.probe(s.at, dirs...), e.valleys(s.at, dirs).lower)
}

// switchedOff reports whether a kink has put variable i out of play, as max(0, 1-x) does for x > 1.
func (e *examiner) switchedOff(at *sample, i int) bool {
	return e.obj.Problem.Kinks && at.Grad[i] == 0 && at.gradNoise()[i] == 0
}

// inwardStops go back toward 0, as far as the variable's start or 1.
func (e *examiner) inwardStops(at *sample, i int) []float64 {
	x, size := at.X[i], math.Copysign(e.size(at.X, i), at.X[i])
	stops := []float64{x - 0.05*size, x - 0.5*size}
	nearest := 1 / max(e.growth(at, i), math.Abs(x), 100)
	for part := 0.15; part > nearest; part = min(part/5, part*math.Sqrt(part)*1e3) {
		stops = append(stops, x-size+part*size)
	}
	return append(stops, x-size+nearest*size)
}

// growth is the factor, at least 1, by which a variable has grown since the start.
func (e *examiner) growth(at *sample, i int) float64 {
	return max(math.Abs(at.X[i])/cmp.Or(math.Abs(e.obj.Start[i]), 1), 1)
}

func (e *examiner) mostGrown(at *sample) (grown int) {
	for i := range at.X {
		if e.growth(at, i) > e.growth(at, grown) {
			grown = i
		}
	}
	return grown
}

// floorWalk is what one side of a valley holds.
type floorWalk struct {
	lower *sample
	level int     // the number of stops at which f was unchanged
	rise  float64 // at the first stop where it was surely higher
	lost  bool    // the floor could not be found at some stop
}

// floor sets variable i to each stop in turn, and minimises over the rest.
func (e *examiner) floor(at *sample, i int, tangent, stops []float64) (w floorWalk) {
	last := at
	for _, stop := range stops {
		next, finished := e.hold(last, i, stop, tangent, at)
		switch {
		case next.below(at):
			w.lower = next
			return w
		case at.below(next):
			if finished && next.finite() {
				w.rise = next.F - at.F
			}
			w.lost = w.rise == 0
			return w
		}
		w.level++
		last, tangent = next, difference(next.X, last.X)
	}
	return w
}

// hold moves along tangent until variable i has a value, and minimises over the
// others, unless f is already no higher than at goal.
func (e *examiner) hold(from *sample, i int, value float64, tangent []float64, goal *sample) (end *sample, finished bool) {
	x := floats.AddScaledTo(make([]float64, len(tangent)), from.X, (value-from.X[i])/tangent[i], tangent)
	x[i] = value
	end = e.sample(x)
	// A curved valley may be nearer if each variable keeps its ratio to the last stop.
	if from.X[i]*value > 0 && goal.below(end) {
		x = slices.Clone(from.X)
		for j := range x {
			if power := tangent[j] / x[j] / (tangent[i] / from.X[i]); math.Abs(power) < 8 {
				x[j] *= math.Pow(value/from.X[i], power)
			}
		}
		x[i] = value
		if other := e.sample(x); other.F < end.F {
			end = other
		}
	}
	if goal != from && !goal.below(end) || len(x) == 1 {
		return end, true
	}
	scale := slices.Repeat([]float64{1}, len(x))
	scale[i] = 0
	return e.descend(end.X, scale, 40, nil)
}

// flight follows a valley outward in variable i, for as long as its floor falls.
// It returns the lowest point, and whether the floor never turned up again.
func (e *examiner) flight(at *sample, i int, tangent []float64) (lowest *sample, endless bool) {
	const (
		factor      = 3
		mostStops   = 30
		enoughStops = 6
	)
	for stop := range mostStops {
		next, finished := e.hold(at, i, factor*at.X[i], tangent, at)
		if !next.below(at) {
			turnsUp := finished && at.below(next)
			return at, stop >= enoughStops && !turnsUp
		}
		at, tangent = next, difference(next.X, at.X)
	}
	return at, true
}
