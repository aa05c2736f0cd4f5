// Package check gives the verdict on a point, whichever method found it.
//
// No test here compares f or a gradient with a fixed number. Distances are
// relative to each variable's size, and a difference counts only if it exceeds
// its own rounding error, so the verdict does not depend on units.
package check

import (
	"math"
	"math/rand/v2"

	"github.com/minimize/minimize/internal/mem"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// DenseLimit is the most variables for which the whole Hessian is examined.
const DenseLimit = 150

// Finding is the verdict on a point.
type Finding struct {
	opt.Verdict
	driver.Point
	// Onward, if set, is a better point that the check came across.
	Onward []float64
	// Kink says that the gradient jumps near the point.
	Kink bool
}

// Examine says whether x is a local minimum, to a relative tolerance in each
// variable. If the run halts meanwhile, the finding means nothing.
func Examine(obj *driver.Objective, x []float64, tolerance float64) (found Finding) {
	obj.Aside(func() { found = newExaminer(obj, x, tolerance).examine() })
	return found
}

// Conclude gives the last word on a failure that the run could not get past.
// If some variable has by then grown beyond all reason, f is unbounded.
func Conclude(obj *driver.Objective, found Finding) Finding {
	const beyondReason = 1e20
	if found.Status != opt.Stalled || !(found.F < obj.StartValue) {
		return found
	}
	e := &examiner{obj: obj, given: &sample{Point: found.Point}}
	grown := e.mostGrown(e.given)
	switch {
	case e.growth(e.given, grown) < beyondReason:
		return found
	case found.F < -1e6*(1+math.Abs(obj.StartValue)):
		return e.falls(grown, e.given)
	}
	return e.runaway(grown, e.given)
}

// examiner is the state of one examination.
type examiner struct {
	obj       *driver.Objective
	given     *sample
	irregular bool // the given point's gradient is not to be trusted
	tolerance float64
	// variation is about how much f changes when the variables change by their sizes.
	variation float64
	magnified []float64 // the least size of each variable, or nil
	walled    bool      // f is not finite right next to the point
	tried     bool      // as a smooth point
	nested    bool
	random    *rand.Rand // gives the same directions on every run, whatever the user's seed
}

func newExaminer(obj *driver.Objective, x []float64, tolerance float64) *examiner {
	e := &examiner{obj: obj, tolerance: tolerance, random: rand.New(rand.NewPCG(1, 2))}
	e.given = e.sample(mem.Clone(x))
	e.irregular = obj.Irregular() || !driver.AllFinite(e.given.Grad)
	return e
}

func (e *examiner) examine() Finding {
	if !driver.Finite(e.given.F) {
		return e.stalled(nil)
	}
	if (e.irregular || e.obj.Problem.Kinks) && !e.smoothNearby(e.radius()) {
		return e.rough()
	}
	if e.tried = true; e.obj.Dim() > DenseLimit {
		return e.large()
	}
	return e.dense()
}

// loose is the tolerance along directions in which f is flat, where no method can do much better.
func (e *examiner) loose() float64 { return min(math.Cbrt(e.tolerance), 0.02+e.tolerance) }

// distance is the largest relative difference between two points.
func (e *examiner) distance(from, to []float64) float64 { return e.length(from, difference(to, from)) }

// valueScale is the yardstick for what is still to gain in f.
func (e *examiner) valueScale() float64 {
	if fallen := e.obj.StartValue - e.given.F; fallen > 16*e.given.valueNoise() {
		return min(fallen, e.variation)
	}
	return e.variation
}

// close reports whether the given point may pass for a minimum at some distance, lower by gap.
func (e *examiner) close(distance, gap float64, flat bool) bool {
	within := func(part float64) bool { // the first test spares most runs the cost of the rounding error
		return gap <= part*min(e.obj.StartValue-e.given.F, e.variation) || gap <= part*e.valueScale() || gap <= 2*e.given.valueNoise()
	}
	return distance <= e.tolerance && within(e.tolerance) || flat && distance <= e.loose() && within(e.tolerance*e.tolerance)
}

func (e *examiner) size(x []float64, i int) float64 {
	if e.magnified != nil {
		return max(e.obj.Size(x, i), e.magnified[i])
	}
	return e.obj.Size(x, i)
}

// enlarge makes the size of variable i at least this.
func (e *examiner) enlarge(i int, size float64) {
	if e.magnified == nil {
		e.magnified = make([]float64, e.obj.Dim())
	}
	e.magnified[i] = max(e.magnified[i], size)
}

// anyDirection moves every variable by between a third of its size and all of it.
func (e *examiner) anyDirection(x []float64) []float64 {
	dir := mem.Floats(len(x))
	for i := range dir {
		r := 2*e.random.Float64() - 1
		dir[i] = math.Copysign(1+2*math.Abs(r), r) / 3 * e.size(x, i)
	}
	return dir
}
