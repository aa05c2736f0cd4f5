package check

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/leastsq"
	"github.com/minimize/minimize/methods/internal/newton"
	"github.com/minimize/minimize/methods/opt"
)

// dense examines a smooth point with the whole Hessian.
func (e *examiner) dense() Finding {
	s := e.analyse(e.given)
	if s == nil {
		return e.rough()
	}
	if found, on := e.plateau(e.given, s.diagonal()); on {
		return found
	}
	if distance, _ := e.newton(s, func(a axis) bool { return math.Abs(a.curvature) > 1e-7 }); s.bentDown() > 0 && distance <= e.loose() && e.smoothNearby(e.radius()/1000) {
		if lower := e.probe(e.given, s.axes[0].dir); lower != nil {
			return e.saddle(lower, s.bentDown() == len(s.axes))
		}
	}
	e.confirm(s)
	if distance, gap := e.newton(s, isFirm); len(s.soft()) == 0 && e.close(distance, gap, false) {
		return e.strict(distance)
	}
	if s.axes[0].curvature < cancelling {
		if distance, firm := e.firmByJacobian(); firm {
			return e.strict(distance)
		}
	}
	return e.degenerate()
}

func (s *spectrum) diagonal() []float64 {
	diagonal := make([]float64, len(s.axes))
	for i := range diagonal {
		diagonal[i] = s.hess.At(i, i)
	}
	return diagonal
}

// degenerate handles a point that the quadratic model cannot settle. It follows
// Newton's method as far as that goes, searches around the end for anything
// lower, and passes the given point if it is close to an end that holds.
func (e *examiner) degenerate() Finding {
	if found, is := e.blocked(); is && found.Status == opt.Unbounded {
		return found
	}
	at := e.given
	for range 8 {
		at, _ = e.descend(at.X, nil, 120, e.strayed)
		if e.strayed(at.X) {
			return e.onward(at)
		}
		s := e.analyse(at)
		if s == nil {
			break
		}
		if found, on := e.plateau(at, s.diagonal()); on {
			return found
		}
		e.confirm(s)
		distance, gap := e.newton(s, isFirm)
		if !e.close(distance, gap, false) {
			break
		}
		soft := s.soft()
		if far := e.along(at, 0.3, e.anyDirection(at.X)); len(soft) > 0 && far.finite() { // the Hessian may be all zeros
			e.variation = max(e.variation, far.F-at.F)
		}
		lower := e.leap(at, s)
		if lower == nil {
			lower = e.probe(at, slices.Concat(soft, e.unsettled(s))...)
		}
		if lower == nil && len(soft) > 0 {
			lower = e.shake(at, soft)
		}
		var valley valleys
		if lower == nil && len(soft) > 0 {
			valley = e.valleys(at, soft)
			lower = cmp.Or(valley.lower, e.farValleys(s))
		}
		switch {
		case valley.runaway >= 0 && valley.explored:
			return e.runaway(valley.runaway, at)
		case lower != nil && e.strayed(lower.X):
			return e.leaving(at, lower, soft)
		case lower != nil:
			at = lower
		case e.walled || e.obj.Problem.Gradient != nil && e.sloped(s):
			return e.rough()
		case !e.close(e.distance(e.given.X, at.X), e.given.F-at.F, len(soft) > 0):
			return e.stalled(at)
		case len(soft) == 0:
			return e.strict(e.distance(e.given.X, at.X))
		case e.drowned(s):
			return e.cancellation(at)
		default:
			return e.flat(len(soft), valley.undetermined)
		}
	}
	return e.rough()
}

func (e *examiner) strayed(x []float64) bool { return e.distance(e.given.X, x) > e.loose() }

// leap asks the Jacobian of a sum of squares about axes too flat for the Hessian.
func (e *examiner) leap(at *sample, s *spectrum) *sample {
	if s.axes[0].curvature >= cancelling || at.F == 0 || !leastsq.Suits(e.obj) {
		return nil
	}
	if end := e.sample(leastsq.Leap(e.obj, at.X)); end.below(at) && e.matters(end, at) {
		return end
	}
	return nil
}

// drowned reports whether large terms cancel so far that an axis with no curvature
// may hide a slope. A Jacobian would have shown one, unless the terms grew that
// large on the way, as when two exponentials merge.
func (e *examiner) drowned(s *spectrum) bool {
	noise, size := s.at.valueNoise(), math.Abs(s.at.F)
	if s.axes[0].curvature > 1e-13 || noise < 1e-9*size || noise >= 1e-3*size || size < 1e-8*(e.obj.StartValue-s.at.F) {
		return false
	}
	return !leastsq.Suits(e.obj) || e.growth(s.at, e.mostGrown(s.at)) > 1e3
}

// sloped reports whether f still has a real slope along a soft axis, though
// nothing lower lies that way. That is the mark of a kink, or of an edge.
func (e *examiner) sloped(s *spectrum) bool {
	return slices.ContainsFunc(s.axes, func(a axis) bool {
		slope, reach := math.Abs(a.slope), e.length(s.at.X, a.dir)
		// Next to a pole, the last digit of x makes even a huge slope look like rounding.
		pole := a.curvature < -1e-7 && slope > a.noise/64 && slope/a.curvature*slope < -1e-3*math.Abs(s.at.F-e.obj.StartValue)
		return pole || !a.firm && slope > 16*a.noise && slope*reach > e.loose()*a.curvature && slope/reach > e.tolerance*e.variation
	})
}

// unsettled returns the variables that would move if the rest stood still. In
// the eigenvectors, a variable whose effect is faint can hide behind the others' rounding.
func (e *examiner) unsettled(s *spectrum) (dirs [][]float64) {
	for i, g := range s.at.Grad {
		curvature := s.hess.At(i, i)
		if curvature <= 0 || math.Abs(g) > 2*s.at.gradNoise()[i] && math.Abs(g) > e.tolerance*curvature*e.size(s.at.X, i) {
			dir := make([]float64, len(s.axes))
			dir[i] = 1
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

// descend runs a private trust region from x, with the variables that scale
// sets to 0 held still. It reports whether the method came to its own end.
func (e *examiner) descend(x, scale []float64, most int, enough func(x []float64) bool) (end *sample, finished bool) {
	view := e.obj.Private(x, scale)
	method := driver.Default(&newton.TrustRegion{})
	method.Radius = 1e-2
	run := driver.Begin(view.Objective, method, view.Start)
	defer run.Close()
	pause := driver.Spent
	for k := 0; k < most && pause == driver.Spent && (enough == nil || !enough(view.Outer(run.At.X))); k++ {
		pause = run.Advance(1)
	}
	return e.sample(slices.Clone(view.Outer(run.At.X))), pause == driver.NoProgress
}

// shake moves a little way along the soft axes and descends again. That finds
// a way down which curves, or fills only a narrow cone, and so escapes straight probes.
func (e *examiner) shake(at *sample, soft [][]float64) *sample {
	dir := make([]float64, len(at.X))
	for _, radius := range []float64{1e-3, 3e-2} {
		clear(dir)
		for _, axis := range soft {
			if unit := e.normalized(at.X, axis); unit != nil {
				floats.AddScaled(dir, e.random.NormFloat64(), unit)
			}
		}
		for _, t := range []float64{radius, -radius} {
			start := floats.AddScaledTo(make([]float64, len(dir)), at.X, t/e.length(at.X, dir), dir)
			if end, _ := e.descend(start, nil, 12, nil); end.below(at) && e.matters(end, at) {
				return end
			}
		}
	}
	return nil
}

// leaving is the finding for a stationary point from which f goes down to lower.
func (e *examiner) leaving(at, lower *sample, soft [][]float64) Finding {
	// At an inflection f falls at once, though it has no slope there; off a terrace it falls only later.
	dir := e.normalized(at.X, difference(lower.X, at.X))
	if len(soft) > 0 && at.slopeSign(dir) == 0 && e.along(at, e.loose(), dir).below(at) && at.F-lower.F > 1e6*at.valueNoise() {
		return e.saddle(lower, false)
	}
	return e.onward(lower)
}
