package constrained

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/internal/vec"
	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// objective returns f on the face, which must have a free variable.
func (f *face) objective() *driver.Objective {
	obj := f.obj.Derive(f.problem(), f.pick(f.obj.Start))
	obj.Expect(f.pick(f.unit))
	obj.Report = func(y []float64, value, gradientNorm, step float64) {
		x := f.place(y)
		if x != nil && (len(f.rows) == 0 || f.solveBasic(x)) {
			f.report(x, value, gradientNorm, step)
		}
	}
	return obj
}

func (f *face) problem() *opt.Problem {
	p := &opt.Problem{
		Kinks: f.kinked(), Irregular: func() bool { return f.at != nil && f.at.irregular },
		VariableName:  func(j int) string { return f.obj.Problem.Name(f.free[j]) },
		HessianVector: f.hessianVector, Rounding: f.roundingOn, SparseHessian: f.sparse,
		Value: func(y []float64) float64 {
			if at := f.lift(y); at != nil {
				return at.f
			}
			return math.NaN()
		},
		Gradient: func(y, grad []float64) float64 {
			at := f.tangent(y)
			if at == nil {
				return math.NaN()
			}
			f.reduce(grad, at.grad)
			return at.f
		},
	}
	if f.dense() && f.obj.Problem.Hessian != nil {
		p.Hessian = f.reducedHessian
	}
	p.Softened = func() *opt.Problem {
		soft := *f.model
		if soft.obj = f.obj.Softened(f.obj.Start); soft.obj == nil {
			return nil
		}
		return (&face{model: &soft, origin: f.origin, held: f.held, rows: f.rows, basic: f.basic, free: f.free}).problem()
	}
	return p
}

func (f *face) reducedHessian(y []float64, hess *mat.SymDense) {
	at, whole := f.tangent(y), mat.NewSymDense(f.n, nil)
	if at == nil {
		vec.Fill(hess.RawSymmetric().Data, math.NaN())
		return
	}
	f.hessianNear(at, f.lambda, whole)
	half, column := mat.NewDense(f.n, len(y), nil), make([]float64, f.n)
	for i, row := range rowsOf(half) {
		f.reduce(row, mat.Col(column, i, whole))
	}
	row := make([]float64, len(y))
	for j := range y {
		f.reduce(row, mat.Col(column, j, half))
		for l, entry := range row[:j+1] {
			hess.SetSym(l, j, entry)
		}
	}
}

func (f *face) hessianVector(y, v, product []float64) {
	at := f.tangent(y)
	if at == nil {
		vec.Fill(product, math.NaN())
		return
	}
	if f.direction == nil {
		f.direction, f.product = make([]float64, f.n), make([]float64, f.n)
	}
	for j, i := range f.free {
		f.direction[i] = v[j]
	}
	for j, i := range f.basic {
		f.direction[i] = -floats.Dot(f.response.RawRowView(j), v)
	}
	multiply := func(x []float64) bool {
		f.obj.HessianVector(x, f.direction, f.product)
		if len(f.rows) > 0 {
			bend := make([]float64, f.n)
			f.system.HessianVector(x, f.lambda, f.direction, bend)
			floats.Sub(f.product, bend)
		}
		f.reduce(product, f.product)
		return driver.AllFinite(product)
	}
	if !multiply(at.near) {
		multiply(f.inside(at.x, nudge))
	}
}

// roundingOn adds to the rounding of f what that of the constraints does to it.
func (f *face) roundingOn(y, gradError []float64) float64 {
	at := f.tangent(y)
	if at == nil {
		clear(gradError)
		return 0
	}
	noise, gradNoise := f.rounding(at)
	gather(gradError, gradNoise, f.free)
	for j, i := range f.basic {
		noise += 4 * math.Abs(f.lambda[f.rows[j]]) * at.slop[f.rows[j]]
		for l, v := range f.response.RawRowView(j) {
			gradError[l] += math.Abs(v) * (gradNoise[i] + 8*driver.Epsilon*math.Abs(at.grad[i]))
		}
	}
	return noise
}

// sparse returns the part of the sparse Hessian that the free variables share.
func (f *face) sparse() *opt.SparseHessian {
	if f.band != nil {
		return f.band.sparse(len(f.free), f.hessianVector)
	}
	whole := f.obj.Sparse()
	if whole == nil || len(f.rows) > 0 {
		return nil
	}
	part := &opt.SparseHessian{Start: make([]int32, 1, len(f.free)+1), Column: make([]int32, 0, len(whole.Column)), Complete: whole.Complete}
	place, sources := make([]int32, f.n), make([]int32, 0, len(whole.Column))
	for j, i := range f.free {
		place[i] = int32(j)
		for at := whole.Start[i]; at < whole.Start[i+1]; at++ {
			if column := whole.Column[at]; !f.held[column] {
				part.Column, sources = append(part.Column, place[column]), append(sources, at)
			}
		}
		part.Start = append(part.Start, int32(len(sources)))
	}
	entries := make([]float64, len(whole.Column))
	part.Fill = func(y, values []float64) {
		at := f.tangent(y)
		if at == nil {
			vec.Fill(values, math.NaN())
			return
		}
		f.obj.FillSparse(at.near, entries)
		for j, source := range sources {
			values[j] = entries[source]
		}
	}
	return part
}
