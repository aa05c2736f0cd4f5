package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/methods/internal/driver"
)

// face is the part of the feasible set on which some variables keep to their
// bounds and some constraints hold with equality. Each such constraint is solved
// for one basic variable, which leaves f a function of the free ones with no
// constraint, but with no value where the other constraints are broken.
type face struct {
	*model
	origin            []float64
	held              []bool
	rows, basic, free []int

	// The latest point lifted, and what is known there.
	y        []float64
	at       *point
	response *mat.Dense // of the basic variables to the free ones, negated
	lambda   []float64

	direction, product []float64 // scratch
}

// newFace keeps those of rows that are independent at a differentiated point.
func (m *model) newFace(at *point, held []bool, rows []int) *face {
	f := &face{model: m, origin: slices.Clone(at.x), held: held}
	var eliminated [][]float64
	for _, k := range rows {
		row := slices.Clone(at.jac.RawRowView(k))
		for i := range row {
			if row[i] *= m.size(at.x, i); held[i] {
				row[i] = 0
			}
		}
		length := largest(row)
		for j, i := range f.basic {
			if row[i] != 0 {
				floats.AddScaled(row, -row[i]/eliminated[j][i], eliminated[j])
			}
		}
		if largest(row) > 1e-9*length {
			f.rows, f.basic, eliminated = append(f.rows, k), append(f.basic, m.pivot(at.x, row)), append(eliminated, row)
		}
	}
	f.free = make([]int, 0, m.n)
	for i := range m.n {
		if m.band != nil {
			i = m.band.order[i]
		}
		if !held[i] && !slices.Contains(f.basic, i) {
			f.free = append(f.free, i)
		}
	}
	return f
}

// pivot picks a variable that has much effect on a row, and if possible room to move.
func (m *model) pivot(x, row []float64) int {
	best, most := 0, 0.0
	for i, v := range row {
		if m.side(x, i) != 0 {
			v /= 100
		}
		if math.Abs(v) > most {
			best, most = i, math.Abs(v)
		}
	}
	return best
}

func (f *face) pick(x []float64) []float64 { return gather(make([]float64, len(f.free)), x, f.free) }

func gather(dst, from []float64, indices []int) []float64 {
	for j, i := range indices {
		dst[j] = from[i]
	}
	return dst
}

// place returns the origin with the free variables set to y, or nil if that breaks a bound.
func (f *face) place(y []float64) []float64 {
	x := slices.Clone(f.origin)
	for j, i := range f.free {
		if x[i] = y[j]; f.clamped(y[j], i) != y[j] {
			return nil
		}
	}
	return x
}

// lift returns the feasible point of the face whose free variables are y, or nil.
func (f *face) lift(y []float64) *point {
	if f.y != nil && slices.Equal(y, f.y) {
		return f.at
	}
	f.y, f.at, f.lambda = slices.Clone(y), nil, nil
	x := f.place(y)
	if x == nil || len(f.rows) > 0 && !f.solveBasic(x) {
		return nil
	}
	if at := f.valueNear(x); at != nil && f.feasible(at) {
		f.at = at
	}
	return f.at
}

// solveBasic meets the face's constraints by Newton's method in the basic variables.
func (f *face) solveBasic(x []float64) bool {
	for range 60 {
		c, slop := f.constraints(x)
		if c == nil || f.obj.Halted() != nil {
			return false
		}
		if !slices.ContainsFunc(f.rows, func(k int) bool { return math.Abs(c[k]) > 4*slop[k] }) {
			return true
		}
		step := f.solveBlock(f.jacobian(x), mat.NewDense(len(f.rows), 1, gather(make([]float64, len(f.rows)), c, f.rows)), false)
		if step == nil {
			return false
		}
		moved := false
		for j, i := range f.basic {
			to := f.clamped(x[i]-step.At(j, 0), i)
			moved, x[i] = moved || to != x[i], to
		}
		if !moved {
			break
		}
	}
	return false
}

func (f *face) block(jac *mat.Dense, columns []int) *mat.Dense {
	block := mat.NewDense(len(f.rows), len(columns), nil)
	for j, k := range f.rows {
		gather(block.RawRowView(j), jac.RawRowView(k), columns)
	}
	return block
}

// solveBlock solves with the Jacobian of the rows in the basic variables, or
// with its transpose. It returns nil if that is singular.
func (f *face) solveBlock(jac, right *mat.Dense, transposed bool) *mat.Dense {
	block, pivots := f.block(jac, f.basic).RawMatrix(), make([]int, len(f.rows))
	if !lapack64.Getrf(block, pivots) {
		return nil
	}
	how := blas.NoTrans
	if transposed {
		how = blas.Trans
	}
	if lapack64.Getrs(how, block, right.RawMatrix(), pivots); !driver.AllFinite(right.RawMatrix().Data) {
		return nil
	}
	return right
}

// tangent is lift with derivatives, and the multipliers and response that go with them.
func (f *face) tangent(y []float64) *point {
	at := f.lift(y)
	if at == nil || !f.differentiate(at) {
		return nil
	}
	if f.lambda != nil || len(f.rows) == 0 {
		return at
	}
	weights := f.solveBlock(at.jac, mat.NewDense(len(f.rows), 1, gather(make([]float64, len(f.rows)), at.grad, f.basic)), true)
	if f.response = f.solveBlock(at.jac, f.block(at.jac, f.free), false); weights == nil || f.response == nil {
		return nil
	}
	f.lambda = make([]float64, f.m)
	for j, k := range f.rows {
		f.lambda[k] = weights.At(j, 0)
	}
	return at
}

// reduce turns a gradient in all variables into one on the face.
func (f *face) reduce(dst, full []float64) {
	gather(dst, full, f.free)
	for j, i := range f.basic {
		floats.AddScaled(dst, -full[i], f.response.RawRowView(j))
	}
}

// moveTo tells the face of a point on it that is already evaluated, and returns its free variables.
func (f *face) moveTo(at *point) []float64 {
	copy(f.origin, at.x)
	f.y, f.at, f.lambda = f.pick(at.x), at, nil
	return slices.Clone(f.y)
}
