package newton

import (
	"math"

	"github.com/minimize/minimize/internal/mem"
	"github.com/minimize/minimize/internal/vec"
	"github.com/minimize/minimize/methods/internal/driver"
)

// Solver finds Newton steps without a dense Hessian: by a sparse factorisation
// where that is exact, and otherwise by conjugate gradients that it preconditions.
type Solver struct {
	obj      *driver.Objective
	x        []float64
	factor   *cholesky // nil if the problem gives no sparse Hessian
	values   []float64
	complete bool

	residual, preconditioned, direction, product []float64
}

// NewSolver returns a solver for an objective.
func NewSolver(obj *driver.Objective) *Solver {
	s := &Solver{obj: obj}
	if pattern := obj.Sparse(); pattern != nil {
		s.factor, s.values, s.complete = newCholesky(pattern), mem.Floats(len(pattern.Column)), pattern.Complete
	}
	return s
}

// MoveTo makes the Hessian that of p, whose X must not change while it is in use.
func (s *Solver) MoveTo(p *driver.Point) {
	if s.x = p.X; s.factor == nil {
		return
	}
	finite := s.obj.FillSparse(p.X, s.values)
	for i := 0; !finite && i < len(s.values); i++ {
		if !driver.Finite(s.values[i]) {
			s.values[i] = 0
		}
	}
	s.factor.factor(s.values, func(i int) float64 {
		if pivot := math.Abs(p.Grad[i]) / s.obj.Size(p.X, i); pivot > 1e-300 && driver.Finite(pivot) {
			return pivot
		}
		return 1
	})
	s.factor.changed = s.factor.changed || !finite
}

// Definite reports whether an exact factorisation proves the Hessian positive definite.
func (s *Solver) Definite() bool { return s.direct() && !s.factor.changed }

func (s *Solver) direct() bool { return s.complete && s.factor.noFill }

// Pivots returns the reciprocals of the pivots of a Definite Hessian, until the next move.
func (s *Solver) Pivots() []float64 { return s.factor.inverse }

// Outcome says how Solve ended.
type Outcome int

// The outcomes.
const (
	Solved     Outcome = iota
	Unfinished         // the products ran out
	Bent               // Downward has no positive curvature
)

// Downward returns the direction at which Solve met no positive curvature.
func (s *Solver) Downward() []float64 { return s.direction }

// Descent sets step to a Newton step, or where the Hessian is not positive
// definite to a like direction in which f falls.
func (s *Solver) Descent(step, grad []float64, accuracy float64, products int) {
	if !s.direct() {
		s.Solve(step, grad, accuracy, products)
		return
	}
	s.factor.solve(step, grad, -1)
}

// Solve sets step to about -H⁻¹·grad, leaving a residual of accuracy times the first.
func (s *Solver) Solve(step, grad []float64, accuracy float64, products int) Outcome {
	if s.Definite() {
		s.Descent(step, grad, 0, 0)
		return Solved
	}
	if n := len(grad); s.residual == nil {
		s.residual, s.preconditioned, s.direction, s.product = mem.Floats(n), mem.Floats(n), mem.Floats(n), mem.Floats(n)
	}
	r, z, d := s.residual, s.preconditioned, s.direction
	vec.Affine(r, grad, -1, 0)
	s.precondition(z, r)
	copy(d, z)
	clear(step)
	size := vec.Dot(r, z)
	goal := accuracy * accuracy * size
	for k := 0; size > goal; k++ {
		if k == products || s.obj.Halted() != nil {
			return Unfinished
		}
		s.multiply(s.product, d)
		curvature := vec.Dot(d, s.product)
		if !(curvature > 0) || !driver.Finite(size/curvature) {
			if k == 0 {
				copy(step, d)
			}
			return Bent
		}
		vec.AddScaled(step, d, size/curvature)
		vec.AddScaled(r, s.product, -size/curvature)
		s.precondition(z, r)
		next := vec.Dot(r, z)
		vec.Combine(d, z, d, 1, next/size)
		size = next
	}
	return Solved
}

func (s *Solver) precondition(z, r []float64) {
	if s.factor == nil {
		copy(z, r)
	} else {
		s.factor.solve(z, r, 1)
	}
}

func (s *Solver) multiply(product, v []float64) {
	if s.complete {
		s.factor.multiply(product, s.values, v)
	} else if !s.obj.HessianVector(s.x, v, product) {
		clear(product)
	}
}
