package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// model is a problem with nothing left out: every variable has two bounds, and
// the constraints have all their derivatives.
type model struct {
	obj          *driver.Objective
	n, m         int
	lower, upper []float64
	system       *opt.System
	equality     []bool
	// unit is the size that each variable is taken to have near 0.
	unit []float64
	// seen is the largest that each variable has been on the run's path.
	seen []float64
	// alwaysDense is set when the user has asked for SQP, whatever the size.
	alwaysDense bool
	// band, if set, is where the Hessian has its entries.
	band *band
	// pause, if set, can end a run of the projected method early.
	pause func() bool
	// floor is the least slop of each constraint, or nil.
	floor []float64
	// quiet is set for runs that only look around, and so make no iterations.
	quiet bool
	// fell is a feasible point at which f was -Inf, if there has been one.
	fell []float64
}

func newModel(obj *driver.Objective, start []float64) *model {
	p, n := obj.Problem, len(start)
	m := &model{obj: obj, n: n, lower: p.Lower, upper: p.Upper, unit: make([]float64, n), seen: make([]float64, n)}
	if m.lower == nil {
		m.lower = slices.Repeat([]float64{math.Inf(-1)}, n)
	}
	if m.upper == nil {
		m.upper = slices.Repeat([]float64{math.Inf(1)}, n)
	}
	if p.Constraints != nil && p.Constraints.Len > 0 {
		m.m, m.system, m.equality = p.Constraints.Len, completed(obj, start), make([]bool, p.Constraints.Len)
		copy(m.equality, p.Equality)
	}
	for i, v := range start {
		m.seen[i] = max(math.Abs(m.clamped(v, i)), math.Abs(m.clamped(obj.Start[i], i)))
	}
	m.adapt()
	return m
}

func (m *model) visit(x []float64) {
	for i, v := range x {
		m.seen[i] = max(m.seen[i], math.Abs(v))
	}
}

// adapt sets the units from the path so far.
func (m *model) adapt() {
	for i, seen := range m.seen {
		m.unit[i] = min(cmp.Or(seen, 1), cmp.Or(m.upper[i]-m.lower[i], 1), 1)
	}
}

// dense reports whether matrices of the problem's size are cheap enough to factor at every step.
func (m *model) dense() bool {
	return m.alwaysDense || m.n <= 60 && m.m == 0 || m.m > 0 && m.n <= 300 && m.n*m.m <= 2_000_000
}

func (m *model) kinked() bool { return m.obj.Problem.Kinks || m.m > 0 && m.system.Kinks }

func (m *model) clamped(v float64, i int) float64 { return min(max(v, m.lower[i]), m.upper[i]) }

func (m *model) size(x []float64, i int) float64 { return max(math.Abs(x[i]), m.unit[i]) }

func (m *model) sizes(x []float64) []float64 {
	sizes := make([]float64, m.n)
	for i := range x {
		sizes[i] = m.size(x, i)
	}
	return sizes
}

// distance returns the largest change of a variable, as a part of its size.
func (m *model) distance(from, to []float64) float64 {
	longest := 0.0
	for i := range from {
		longest = max(longest, math.Abs(to[i]-from[i])/m.size(from, i))
	}
	return longest
}

// side returns 1 for a variable on its lower bound, -1 on its upper, and otherwise 0.
func (m *model) side(x []float64, i int) float64 {
	switch x[i] {
	case m.lower[i]:
		return 1
	case m.upper[i]:
		return -1
	}
	return 0
}

// pinned reports whether a variable cannot move the way that its slope calls for.
func (m *model) pinned(x []float64, i int, slope float64) bool {
	return m.lower[i] == m.upper[i] || m.side(x, i)*slope > 0
}

// inside returns x moved off its bounds by a part of each variable's size.
func (m *model) inside(x []float64, part float64) []float64 {
	moved := slices.Clone(x)
	for i := range x {
		moved[i] += m.side(x, i) * min(part*m.size(x, i), (m.upper[i]-m.lower[i])/2)
	}
	return moved
}

// breach returns by how much the value c breaks constraint k.
func (m *model) breach(k int, c float64) float64 {
	if m.equality[k] {
		return math.Abs(c)
	}
	return max(-c, 0)
}

// point is a place within the bounds, with what is known there so far.
type point struct {
	x []float64
	f float64
	c []float64
	// slop is the breach of each constraint that rounding explains.
	slop []float64

	// near is where derivatives are taken: x, unless a bound makes them meaningless there.
	near []float64
	grad []float64
	jac  *mat.Dense // only for a dense model
	// irregular says that grad tells little about the neighbourhood.
	irregular bool
	rawGrad   []float64 // the gradient at x itself, if that was not to be trusted

	noise     float64
	gradNoise []float64
}

// value evaluates f and the constraints at x, which it clamps and keeps. It
// returns nil if one of them is not finite.
func (m *model) value(x []float64) *point {
	for i, v := range x {
		x[i] = m.clamped(v, i)
	}
	if !driver.AllFinite(x) {
		return nil
	}
	p := &point{x: x}
	if m.m > 0 {
		if p.c, p.slop = m.constraints(x); p.c == nil {
			return nil
		}
	}
	m.obj.FellToInfinity = false
	if p.f = m.obj.Value(x); !driver.Finite(p.f) {
		if m.obj.FellToInfinity && m.feasible(p) {
			m.fell = x
		}
		return nil
	}
	return p
}

// valueNear is value, but if f is not defined at x it tries just within the
// inequalities, which may be the very edge of f's domain.
func (m *model) valueNear(x []float64) *point {
	p := m.value(x)
	if p == nil && m.fell == nil {
		if moved := m.offEdges(x); moved != nil {
			return m.value(moved)
		}
	}
	return p
}

// offEdges returns x moved to within the inequalities by a rounding error, or
// nil if it is there already or a few steps do not get it there.
func (m *model) offEdges(x []float64) []float64 {
	if m.m == 0 || !m.dense() {
		return nil
	}
	x = slices.Clone(x)
	weights, normal := make([]float64, m.m), make([]float64, m.n)
	for steps := range 12 {
		c, slop := m.constraints(x)
		k := 0
		for k < len(c) && (m.equality[k] || c[k] >= slop[k]/2) {
			k++
		}
		if k == m.m && steps > 0 {
			return x
		} else if k == len(c) {
			break
		}
		clear(weights)
		weights[k] = 1
		m.system.Gradient(x, weights, normal)
		dir := make([]float64, m.n)
		for i, slope := range normal {
			if !m.pinned(x, i, -slope) {
				dir[i] = slope * m.size(x, i) * m.size(x, i)
			}
		}
		floats.AddScaled(x, (1.5*slop[k]-c[k])/floats.Dot(dir, normal), dir)
		if m.obj.Clamp(x); !driver.AllFinite(x) {
			break
		}
	}
	return nil
}

// evaluate is value followed by differentiate.
func (m *model) evaluate(x []float64) *point {
	if p := m.value(x); p != nil && m.differentiate(p) {
		return p
	}
	return nil
}

// constraints returns their values and slop, or nil if they are not finite.
func (m *model) constraints(x []float64) (c, slop []float64) {
	c, slop = make([]float64, m.m), make([]float64, m.m)
	if m.system.Values(x, c); !driver.AllFinite(c) {
		return nil, nil
	}
	m.system.Rounding(x, slop)
	finite(slop)
	floats.Scale(2, slop)
	for k, least := range m.floor { // long sums round more, and iterative solvers spread the error about
		slop[k] = 8*slop[k] + least
	}
	return c, slop
}

func (m *model) feasible(p *point) bool {
	for k, c := range p.c {
		if m.breach(k, c) > 4*p.slop[k] {
			return false
		}
	}
	return true
}

// admits is Objective.Admits.
func (m *model) admits(x []float64) bool {
	c, slop := m.constraints(x)
	return c != nil && m.feasible(&point{c: c, slop: slop})
}

// nudge is how far inside a bound derivatives are taken when they fail on it.
const nudge = 1e-13

// differentiate adds first derivatives to p, and reports whether they are finite.
func (m *model) differentiate(p *point) bool {
	if p.near != nil {
		return true
	}
	p.grad = make([]float64, m.n)
	take := func(x []float64) (ok bool) {
		m.obj.Aside(func() { ok = driver.Finite(m.obj.Gradient(x, p.grad)) })
		if p.irregular = m.obj.Irregular(); ok && m.m > 0 && m.dense() {
			p.jac = mat.NewDense(m.m, m.n, nil)
			m.system.Jacobian(x, make([]float64, m.m), p.jac)
			ok = driver.AllFinite(p.jac.RawMatrix().Data)
		}
		if p.near = nil; ok {
			p.near = x
		}
		return ok
	}
	if take(p.x) && !p.irregular {
		return true
	}
	p.rawGrad = slices.Clone(p.grad)
	if moved := m.inside(p.x, nudge); !slices.Equal(moved, p.x) && !take(moved) {
		take(p.x)
	}
	if p.near == nil {
		if moved := m.offEdges(m.inside(p.x, nudge)); moved != nil {
			take(moved)
		}
	}
	return p.near != nil
}

// rounding returns the rounding errors of f and of its gradient at a differentiated point.
func (m *model) rounding(p *point) (float64, []float64) {
	if p.gradNoise == nil {
		p.gradNoise = make([]float64, m.n)
		p.noise = max(m.obj.Rounding(&driver.Point{X: p.near, F: p.f, Grad: p.grad}, p.gradNoise), driver.Epsilon*math.Abs(p.f))
	}
	return p.noise, p.gradNoise
}

// pull returns the gradient of the Lagrangian f - multipliers·c at a differentiated point.
func (m *model) pull(p *point, multipliers []float64) []float64 {
	if m.m == 0 {
		return slices.Clone(p.grad)
	}
	pull := make([]float64, m.n)
	m.system.Gradient(p.near, multipliers, pull)
	return floats.SubTo(pull, p.grad, pull)
}

// hessianNear is hessian at a differentiated point, or just inside its bounds if it is infinite on them.
func (m *model) hessianNear(at *point, multipliers []float64, hess *mat.SymDense) {
	if !m.hessian(at.near, multipliers, hess) {
		m.hessian(m.inside(at.x, nudge), multipliers, hess)
	}
}

// hessian sets hess to that of the Lagrangian, and reports whether it is finite.
func (m *model) hessian(x, multipliers []float64, hess *mat.SymDense) bool {
	ok := m.obj.Hessian(x, hess)
	if multipliers != nil && m.m > 0 {
		bend := mat.NewSymDense(m.n, nil)
		m.system.Hessian(x, multipliers, bend)
		bend.ScaleSym(-1, bend)
		hess.AddSym(hess, bend)
		ok = ok && driver.AllFinite(bend.RawSymmetric().Data)
	}
	return ok
}

// iterate counts an iteration, if the run may make one more.
func (m *model) iterate() bool {
	if m.quiet {
		return m.obj.Halted() == nil
	}
	return m.obj.BeginIteration()
}

func (m *model) note(event string) {
	if !m.quiet {
		m.obj.Note(event)
	}
}

// trace reports the end of an iteration that began at from.
func (m *model) trace(from, to *point, gradientNorm float64) {
	if m.quiet {
		return
	}
	if m.visit(to.x); m.obj.Settings.Observe != nil {
		m.report(to.x, to.f, gradientNorm, floats.Distance(from.x, to.x, 2))
	}
}

func (m *model) report(x []float64, f, gradientNorm, step float64) {
	if m.obj.Report != nil {
		m.obj.Report(x, f, gradientNorm, step)
	} else {
		m.obj.Trace(x, f, gradientNorm, step)
	}
}

// ranAway reports whether f or x has left every sensible range.
func (m *model) ranAway(p *point) bool {
	farthest := 1e60 * max(1, largest(m.obj.Start))
	for i, v := range p.x {
		if v > farthest && math.IsInf(m.upper[i], 1) || v < -farthest && math.IsInf(m.lower[i], -1) {
			return true
		}
	}
	return p.f < -1e290
}

func largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// finite replaces what is not finite by 0.
func finite(values []float64) {
	for i, v := range values {
		if !driver.Finite(v) {
			values[i] = 0
		}
	}
}
