package constrained

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/internal/vec"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// penalty is f plus a term for each general constraint, which leaves a problem
// with bounds alone. No term is positive where its constraint holds, so a feasible
// minimum at which all the terms are 0 is a minimum under the constraints.
type penalty struct {
	*model
	// lengths are those of the constraints' gradients, in the variables' sizes.
	lengths             []float64
	weight, firstWeight float64
	lambda              []float64
	// exact selects weight·breach in place of the augmented Lagrangian's term.
	exact bool
	// alone leaves f out.
	alone bool
	// The next minimisation ends when the gradient has shrunk by the factor enough, or after ration steps of a named method.
	enough float64
	ration int

	products     int // with the Hessian, so far
	mostProducts int // 0 is no limit
	sought       bool
	banded       *band

	// The terms' first and second derivatives at x.
	x, c, slopes, bends []float64
	sum                 float64
	part, changes       []float64 // scratch
}

func (m *model) newPenalty(at *point) *penalty {
	steepness := largest(floats.MulTo(make([]float64, m.n), at.grad, m.sizes(at.x)))
	nearby, random := m.sizes(at.x), seeded() // the point itself may be all but stationary
	for i, v := range at.x {
		nearby[i] = v + 1e-2*nearby[i]*random.NormFloat64()
	}
	m.obj.Aside(func() {
		if other := m.evaluate(m.inside(m.snapped(nearby, 0), 1e-2)); other != nil {
			steepness = max(steepness, largest(floats.MulTo(nearby, other.grad, m.sizes(at.x))))
		}
	})
	lengths := m.gradientLengths(at.near, m.sizes(at.x))
	for k, c := range at.c {
		lengths[k] = cmp.Or(max(lengths[k], 0.1*m.breach(k, c)), math.Abs(c), 1)
	}
	return m.weigh(lengths, 10*cmp.Or(steepness, math.Abs(at.f), 1))
}

func (m *model) weigh(lengths []float64, weight float64) *penalty {
	each := func() []float64 { return make([]float64, m.m) }
	return &penalty{
		model: m, lengths: lengths, weight: weight, firstWeight: weight,
		lambda: each(), c: each(), slopes: each(), bends: each(), changes: each(), part: make([]float64, m.n),
	}
}

// samples is the number of random products from which a length or a diagonal is estimated.
const samples = 8

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func (m *model) gradientLengths(x, sizes []float64) []float64 {
	lengths, slopes, v := make([]float64, m.m), make([]float64, m.m), make([]float64, m.n)
	random := seeded()
	for range min(m.m, 1) * samples {
		for i := range v {
			v[i] = random.NormFloat64() * sizes[i]
		}
		m.system.Directional(x, v, slopes)
		finite(slopes)
		for k, slope := range slopes {
			lengths[k] = math.Hypot(lengths[k], slope/math.Sqrt(samples))
		}
	}
	return lengths
}

// stiffness is the second derivative of constraint k's term, where it acts.
func (p *penalty) stiffness(k int) float64 { return p.weight / p.lengths[k] / p.lengths[k] }

func (p *penalty) term(k int, c float64) (value, slope, bend float64) {
	lambda, stiffness := p.lambda[k], p.stiffness(k)
	switch {
	case p.exact && p.breach(k, c) == 0:
		return 0, 0, 0
	case p.exact:
		slope = math.Copysign(p.weight/p.lengths[k], c)
		return slope * c, slope, 0
	case p.equality[k] || stiffness*c < lambda:
		return c * (stiffness*c/2 - lambda), stiffness*c - lambda, stiffness
	}
	return -lambda / stiffness * lambda / 2, 0, 0
}

// moveTo works out the terms at x, and returns their sum.
func (p *penalty) moveTo(x []float64) float64 {
	if p.m == 0 || slices.Equal(x, p.x) {
		return p.sum
	}
	p.x, p.sum = append(p.x[:0], x...), 0
	p.system.Values(x, p.c)
	for k, c := range p.c {
		var value float64
		value, p.slopes[k], p.bends[k] = p.term(k, c)
		p.sum += value
	}
	if !driver.AllFinite(p.c) {
		p.sum = math.NaN()
	}
	return p.sum
}

// objective returns the penalty with its present weights. Its trace shows the real f.
func (p *penalty) objective() *driver.Objective {
	if p.m == 0 {
		return p.obj
	}
	p.x = p.x[:0]
	problem := &opt.Problem{
		Lower: p.lower, Upper: p.upper, Kinks: p.exact || p.kinked(), VariableName: p.obj.Problem.Name,
		Value: p.total, Gradient: p.gradient, HessianVector: p.hessianVector, Rounding: p.totalRounding,
		SparseHessian: p.sparse, Residuals: p.residuals,
		Irregular: func() bool { return p.obj.Irregular() || p.exact && slices.Contains(p.c, 0) },
	}
	obj := p.obj.Derive(problem, p.obj.Start)
	obj.Report = func(x []float64, total, gradientNorm, step float64) {
		p.report(x, total-p.moveTo(x), gradientNorm, step)
	}
	return obj
}

func (p *penalty) total(x []float64) float64 {
	if p.alone {
		return p.moveTo(x)
	}
	return p.obj.Value(x) + p.moveTo(x)
}

func (p *penalty) gradient(x, grad []float64) float64 {
	total := p.moveTo(x)
	p.system.Gradient(x, p.slopes, grad)
	if !p.alone {
		own := make([]float64, p.n)
		total += p.obj.RawGradient(x, own)
		floats.Add(grad, own)
	}
	return total
}

func (p *penalty) hessianVector(x, v, product []float64) {
	p.moveTo(x)
	p.products++
	p.system.Directional(x, v, p.changes)
	floats.Mul(p.changes, p.bends)
	p.system.Gradient(x, p.changes, product)
	if !p.alone { // Gauss and Newton's model is the better one for meeting constraints
		p.system.HessianVector(x, p.slopes, v, p.part)
		floats.Add(product, p.part)
		p.obj.HessianVector(x, v, p.part)
		floats.Add(product, p.part)
	}
}

func (p *penalty) totalRounding(x, gradError []float64) float64 {
	noise := 0.0
	if clear(gradError); !p.alone {
		at := &driver.Point{X: x, Grad: make([]float64, p.n)}
		p.obj.Aside(func() { p.obj.Evaluate(at) })
		noise = p.obj.Rounding(at, gradError)
	}
	noise += driver.Epsilon * math.Abs(p.moveTo(x))
	slop := make([]float64, p.m)
	p.system.Rounding(x, slop)
	finite(slop)
	for k, slope := range p.slopes {
		if p.exact && math.Abs(p.c[k]) <= slop[k] {
			slope = p.weight / p.lengths[k]
		}
		noise += (math.Abs(slope) + p.bends[k]*slop[k]) * slop[k]
		slop[k] = p.bends[k]*slop[k] + 4*driver.Epsilon*math.Abs(slope)
	}
	for i, square := range p.columnSquares(x, slop) {
		gradError[i] += 4 * math.Sqrt(square)
	}
	return noise
}

// columnSquares estimates the squared length of each column of the Jacobian, with its rows times weights.
func (p *penalty) columnSquares(x, weights []float64) []float64 {
	squares, column, signed := make([]float64, p.n), make([]float64, p.n), make([]float64, p.m)
	random, count := seeded(), min(p.m, samples)
	for sample := range count {
		for k, w := range weights {
			switch signed[k] = 0; {
			case p.m > samples:
				signed[k] = w * random.NormFloat64() / math.Sqrt(samples)
			case k == sample:
				signed[k] = w
			}
		}
		p.system.Gradient(x, signed, column)
		for i, v := range column {
			squares[i] += v * v
		}
	}
	return squares
}

// sparse returns a preconditioner: f's own, with an estimate of the terms' diagonal added.
func (p *penalty) sparse() *opt.SparseHessian {
	own := p.obj.Sparse()
	if own == nil || p.alone {
		return nil
	}
	return &opt.SparseHessian{Start: own.Start, Column: own.Column, Fill: func(x, values []float64) {
		p.obj.FillSparse(x, values)
		p.moveTo(x)
		roots, bend := make([]float64, p.m), make([]float64, p.n)
		vec.Sqrt(roots, p.bends)
		p.system.HessianVector(x, p.slopes, p.unit, bend)
		for i, square := range p.columnSquares(x, roots) {
			values[own.Start[i+1]-1] += square + math.Abs(bend[i])/p.unit[i]
		}
	}}
}

// residuals extends those of a sum of squares by one for each term.
func (p *penalty) residuals() *opt.System {
	own := p.obj.Squares()
	if own == nil || p.exact {
		return nil
	}
	extend := func(x, values []float64) {
		p.moveTo(x)
		for k, bend := range p.bends {
			values[own.Len+k] = p.slopes[k] / math.Sqrt(2*cmp.Or(bend, 1))
		}
	}
	return &opt.System{
		Len: own.Len + p.m, Kinks: own.Kinks,
		Values: func(x, values []float64) {
			p.obj.Residuals(x, values[:own.Len])
			extend(x, values)
		},
		Jacobian: func(x, values []float64, jac *mat.Dense) {
			p.obj.Jacobian(x, values[:own.Len], jac.Slice(0, own.Len, 0, p.n).(*mat.Dense))
			p.system.Jacobian(x, values[own.Len:], jac.Slice(own.Len, own.Len+p.m, 0, p.n).(*mat.Dense))
			extend(x, values)
			for k, bend := range p.bends {
				floats.Scale(math.Sqrt(bend/2), jac.RawRowView(own.Len+k))
			}
		},
	}
}
