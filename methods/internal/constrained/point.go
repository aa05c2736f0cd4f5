package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/methods/internal/driver"
)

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
		if p.jac == nil && m.m > 0 && m.dense() {
			p.jac = m.jacobian(p.near)
			finite(p.jac.RawMatrix().Data)
		}
		return true
	}
	p.grad = make([]float64, m.n)
	take := func(x []float64) (ok bool) {
		m.obj.Aside(func() { ok = driver.Finite(m.obj.Gradient(x, p.grad)) })
		if p.irregular = m.obj.Irregular(); ok && m.m > 0 && m.dense() {
			p.jac = m.jacobian(x)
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

func (m *model) jacobian(x []float64) *mat.Dense {
	jac := mat.NewDense(m.m, m.n, nil)
	m.system.Jacobian(x, make([]float64, m.m), jac)
	return jac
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
