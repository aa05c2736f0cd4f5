package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/internal/newton"
)

// This file tells apart the ways of not being at a minimum.

// onward is the finding for a point from which f falls to lower: either there is
// just some way to go, or the way has no end.
func (e *examiner) onward(lower *sample) Finding {
	dir := e.normalized(lower.X, difference(lower.X, e.given.X))
	if dir == nil || e.nested {
		return e.stalled(lower)
	}
	fastest := e.fastest(lower.X, dir)
	r := e.walk(lower, dir, 0.03, 1e40)
	if r.lowest != nil {
		lower = r.lowest
	}
	switch {
	case r.minusInf || r.end == falling && !r.slowing:
		return e.falls(fastest, lower)
	case r.end == falling:
		return e.runaway(fastest, lower)
	case r.end == level && r.lowest != nil: // the slope has faded: see what is there
		far := newExaminer(e.obj, lower.X, e.tolerance)
		far.nested = true
		if found := far.examine(); found.Status.Success() || found.Onward != nil {
			return e.stalled(lower)
		}
		return e.runaway(fastest, lower)
	}
	if e.obj.Dim() > DenseLimit || e.obj.Dim() == 1 {
		return e.stalled(lower)
	}
	// The way may curve. It is worth following only for a variable that is already on its way out.
	grown := 0
	for i := range dir {
		if e.outbound(lower, dir, i) > e.outbound(lower, dir, grown) {
			grown = i
		}
	}
	if e.outbound(lower, dir, grown) > 0 {
		before := lower
		far, endless := e.flight(lower, grown, dir)
		if lower = far; endless && before.F-far.F > 1e3*(e.obj.StartValue-before.F) {
			return e.falls(grown, far)
		} else if endless {
			return e.runaway(grown, far)
		}
	}
	return e.stalled(lower)
}

// outbound scores how clearly variable i is running away along dir.
func (e *examiner) outbound(at *sample, dir []float64, i int) float64 {
	return dir[i] * math.Copysign(1, at.X[i]) / e.size(at.X, i) * (0.1 + math.Log(e.growth(at, i)))
}

// fastest returns the variable that a direction changes most, for its size.
func (e *examiner) fastest(x, dir []float64) int {
	best := 0
	for i, d := range dir {
		if math.Abs(d)/e.size(x, i) > math.Abs(dir[best])/e.size(x, best) {
			best = i
		}
	}
	return best
}

// plateau recognises variables whose slope is 0 only because it has underflowed.
// The softened formula still has one, and shows whether anything lower lies that way.
func (e *examiner) plateau(at *sample, diagonal []float64) (found Finding, on bool) {
	const vanished = 1e-250
	var numb []int
	for i, g := range at.Grad {
		if math.Abs(g) < vanished && math.Abs(diagonal[i]) < vanished {
			numb = append(numb, i)
		}
	}
	if numb == nil {
		return found, false
	}
	soft := e.obj.Softened(at.X)
	if soft == nil {
		return found, false
	}
	faint := (&examiner{obj: soft}).sample(at.X)
	numb = slices.DeleteFunc(numb, func(i int) bool { return !(math.Abs(faint.Grad[i]) > 4*faint.gradNoise()[i]+vanished) })
	if len(numb) == 0 {
		return found, false
	}
	// Only the numb variables move, so that their faint slopes are not lost among the others'.
	scale := make([]float64, len(at.X))
	for _, i := range numb {
		scale[i] = 1
	}
	view := soft.Private(at.X, scale)
	var method driver.Method = driver.Default(&newton.TrustRegion{})
	if len(scale) > DenseLimit {
		method = driver.Default(&newton.CG{})
	}
	run := driver.Begin(view.Objective, method, view.Start)
	defer run.Close()
	run.Advance(300)
	end := e.sample(slices.Clone(view.Outer(run.At.X)))
	awake := slices.ContainsFunc(numb, func(i int) bool { return math.Abs(end.Grad[i]) > vanished })
	if end.below(at) || awake && end.finite() && !at.below(end) {
		return e.onPlateau(numb[0], end), true
	}
	for _, i := range numb {
		if math.Abs(end.X[i]) > 1e3*e.size(at.X, i) {
			return e.runaway(i, end), true
		}
	}
	return e.onPlateau(numb[0], nil), true
}

// blocked examines a point at which f slopes down, and yet no step succeeds:
// it is next to a pole, or to the edge of the domain.
func (e *examiner) blocked() (found Finding, is bool) {
	at, down := e.given, e.downhill(e.given)
	if down == nil {
		return found, false
	}
	i := e.fastest(at.X, down)
	// The singularity is within the last digits of x, or else it is at 0.
	gap := 64 * driver.Epsilon
	if part := math.Abs(at.X[i]) / e.size(at.X, i); part < 1e-20 {
		gap = max(64*part, 1e-300)
	}
	var rise [3]float64
	behind, flattens := at, true
	for k := range rise {
		slope := floats.Dot(behind.Grad, down)
		behind = e.along(at, -gap*math.Pow(1000, float64(k)), down)
		rise[k] = behind.F - at.F
		if farther := floats.Dot(behind.Grad, down); k > 0 {
			flattens = flattens && farther <= 0 && slope < 100*farther
		}
	}
	// Coming from afar, equal ratios of distance bring falls that do not shrink, as for log x or -1/x.
	if near, far := rise[1]-rise[0], rise[2]-rise[1]; flattens && rise[0] > 0 && near > 0.95*far && behind.finite() && far > 16*behind.valueNoise() {
		return e.pole(i), true
	}
	if beyond := e.along(at, max(gap, 1e-9), down); !beyond.finite() {
		if beyond.minusInf {
			return e.falls(i, beyond), true
		}
		return e.edge(i), true
	}
	return found, false
}
