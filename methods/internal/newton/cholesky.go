package newton

import (
	"math"
	"slices"

	"github.com/minimize/minimize/methods/opt"
)

// cholesky is an L·D·Lᵀ factorisation that keeps to the pattern of a sparse
// matrix, and changes any pivot that is not safely positive. It is the exact
// factorisation for a band, or for small blocks, and otherwise a preconditioner.
type cholesky struct {
	start, column []int32
	// entries holds L below the diagonal, and the reciprocal of D on it.
	entries []float64
	noFill  bool // the pattern holds all of the exact factor
	changed bool // a pivot was
}

func newCholesky(pattern *opt.SparseHessian) *cholesky {
	c := &cholesky{start: pattern.Start, column: pattern.Column, entries: make([]float64, len(pattern.Column)), noFill: true}
	// Nothing fills in if each row that has a column also has the first row below that column that has it.
	parent := make([]int32, len(c.start)-1)
	for i := range parent {
		row := c.column[c.start[i]:c.start[i+1]]
		for _, k := range row[:len(row)-1] {
			if parent[k] == 0 {
				parent[k] = int32(i)
			} else if _, found := slices.BinarySearch(row, parent[k]); !found {
				c.noFill = false
				return c
			}
		}
	}
	return c
}

// factor works from the matrix's values. fallback gives a pivot for a row that is all zeros.
func (c *cholesky) factor(values []float64, fallback func(i int) float64) {
	const (
		resolved = 1e-13 // of the diagonal, below which a pivot is mostly rounding
		least    = 1e-3  // of the row's size, for a pivot that had to be changed
	)
	c.changed = false
	start, column, entries := c.start, c.column, c.entries
	for i := range len(start) - 1 {
		first, diagonal := start[i], start[i+1]-1
		// First the entries times D, each less the products of the two rows before it.
		for at := first; at < diagonal; at++ {
			v := values[at]
			for p, q, end := first, start[column[at]], start[column[at]+1]-1; p < at && q < end; {
				switch {
				case column[p] < column[q]:
					p++
				case column[p] > column[q]:
					q++
				default:
					v -= entries[p] * entries[q]
					p, q = p+1, q+1
				}
			}
			entries[at] = v
		}
		pivot, size := values[diagonal], math.Abs(values[diagonal])
		for at := first; at < diagonal; at++ {
			l := entries[at] * entries[start[column[at]+1]-1]
			pivot -= l * entries[at]
			size += math.Abs(l * entries[at])
			entries[at] = l
		}
		if !(pivot > resolved*size && pivot > 1e-300) {
			c.changed = true
			if pivot = max(math.Abs(pivot), least*size); !(pivot > 1e-300 && pivot < math.MaxFloat64) {
				pivot = fallback(i)
			}
		}
		entries[diagonal] = 1 / pivot
	}
}

// solve sets z to the inverse of the factored matrix times r.
func (c *cholesky) solve(z, r []float64) {
	start, column, entries := c.start, c.column, c.entries
	for i, v := range r {
		for at := start[i]; at < start[i+1]-1; at++ {
			v -= entries[at] * z[column[at]]
		}
		z[i] = v
	}
	for i := range z {
		z[i] *= entries[start[i+1]-1]
	}
	for i := len(z) - 1; i > 0; i-- {
		for v, at := z[i], start[i]; at < start[i+1]-1; at++ {
			z[column[at]] -= entries[at] * v
		}
	}
}

// multiply sets product to the symmetric matrix with these values times v.
func (c *cholesky) multiply(product, values, v []float64) {
	for i, own := range v {
		diagonal := c.start[i+1] - 1
		sum := values[diagonal] * own
		for at := c.start[i]; at < diagonal; at++ {
			j := c.column[at]
			sum += values[at] * v[j]
			product[j] += values[at] * own
		}
		product[i] = sum
	}
}
