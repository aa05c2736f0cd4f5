package papers

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

// space is the r-algorithm's stretched space, with the way down in it from the
// current point. It passes over B twice an iteration, since for large n the time
// goes in reading B.
type space struct {
	b     blas64.General // B maps a move in the stretched space to one in x
	p     []float64      // B'g, the gradient in the stretched space
	dir   []float64      // -Bp/|p|, whose length is not 1
	axis  []float64
	fresh bool // B is the identity
}

func newSpace(grad []float64) *space {
	n := len(grad)
	s := &space{
		b: blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)},
		p: make([]float64, n), dir: make([]float64, n), axis: make([]float64, n),
	}
	s.reset(grad)
	return s
}

func (s *space) row(i int) []float64 { return s.b.Data[i*s.b.Stride : (i+1)*s.b.Stride] }

func (s *space) reset(grad []float64) {
	clear(s.b.Data)
	for i := range grad {
		s.row(i)[i] = 1
	}
	copy(s.p, grad)
	floats.ScaleTo(s.dir, -1/norm(grad), grad)
	s.fresh = true
}

// dilate stretches space by alpha along the difference of two gradients, of which
// old is the one that p stands for. It reports whether they differ.
func (s *space) dilate(old, grad []float64, alpha float64) bool {
	if floats.Equal(old, grad) {
		return false
	}
	n := len(grad)
	s.p, s.axis = s.axis, s.p
	blas64.Gemv(blas.Trans, 1, s.b, blas64.Vector{N: n, Inc: 1, Data: grad}, 0, blas64.Vector{N: n, Inc: 1, Data: s.p})
	floats.Sub(s.axis, s.p)
	if length := norm(s.axis); length > 1/math.MaxFloat64 {
		floats.Scale(1/length, s.axis)
	}
	// B becomes B + (1/alpha - 1)(Be)e' for the unit axis e, and p follows suit.
	shrink := 1/alpha - 1
	floats.AddScaled(s.p, shrink*floats.Dot(s.axis, s.p), s.axis)
	length := norm(s.p)
	for i := range n {
		row := s.row(i)
		floats.AddScaled(row, shrink*floats.Dot(row, s.axis), s.axis)
		s.dir[i] = -floats.Dot(row, s.p) / length
	}
	s.fresh = false
	return true
}

// sizes returns the length of B's longest row, and the length that p would have
// if nothing cancelled in B'g. Rounding in p is in proportion to the second.
func (s *space) sizes(grad []float64) (longest, uncancelled float64) {
	for i, g := range grad {
		length := math.Sqrt(floats.Dot(s.row(i), s.row(i)))
		longest = max(longest, length)
		uncancelled += length * math.Abs(g)
	}
	return longest, uncancelled
}

func (s *space) scale(factor float64) {
	floats.Scale(factor, s.b.Data)
	floats.Scale(factor, s.p)
	floats.Scale(factor, s.dir)
}
