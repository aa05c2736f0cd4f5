package constrained

import (
	"github.com/minimize/minimize/methods/opt"
)

// band is an order of the variables in which a Hessian has entries only near its
// diagonal, as it has when constraints tie each variable to a few neighbours. A
// few products then give the whole matrix, and it can be factored exactly.
type band struct {
	order []int
	width int // of the lower half, without the diagonal
}

// findBand orders variables by their distance in the graph of a matrix that is
// known by its products (Cuthill and McKee, 1969). It returns nil if the band would be wide.
func findBand(n int, multiply func(v, product []float64) bool) *band {
	const widestLevel = 32
	b, placed := &band{}, make([]bool, n)
	v, product, random := make([]float64, n), make([]float64, n), seeded()
	for root := range n {
		if placed[root] {
			continue
		}
		placed[root] = true
		for level := []int{root}; len(level) > 0; {
			b.order = append(b.order, level...)
			for _, i := range level {
				v[i] = 1 + random.Float64()
			}
			if !multiply(v, product) {
				return nil
			}
			clear(v)
			var next []int
			for i, entry := range product {
				if entry != 0 && !placed[i] {
					next, placed[i] = append(next, i), true
				}
			}
			if len(next) > widestLevel {
				return nil
			}
			b.width, level = max(b.width, len(level)+len(next)-1), next
		}
	}
	return b
}

// sparse returns the Hessian of a problem whose variables are in the band's order.
func (b *band) sparse(n int, hessianVector func(x, v, product []float64)) *opt.SparseHessian {
	s := &opt.SparseHessian{Start: make([]int32, 1, n+1)}
	for i := range n {
		for j := max(i-b.width, 0); j <= i; j++ {
			s.Column = append(s.Column, int32(j))
		}
		s.Start = append(s.Start, int32(len(s.Column)))
	}
	stride, v, product := 2*b.width+1, make([]float64, n), make([]float64, n)
	s.Fill = func(x, values []float64) {
		for first := range min(stride, n) { // columns this far apart share no row
			clear(v)
			for j := first; j < n; j += stride {
				v[j] = 1
			}
			hessianVector(x, v, product)
			for j := first; j < n; j += stride {
				for i := j; i < min(j+b.width+1, n); i++ {
					values[int(s.Start[i+1])-1-(i-j)] = product[i]
				}
			}
		}
	}
	return s
}

// bandDue reports whether conjugate gradients have cost as much as the search for a band may.
func (p *penalty) bandDue() bool { return !p.sought && p.products >= p.n/2 && !p.exact }

func (p *penalty) seekBand(x []float64) {
	if !p.bandDue() {
		return
	}
	p.sought = true
	// At a point and with weights that are in no way special, no entry is 0 by chance.
	generic := p.weigh(p.lengths, p.weight)
	x, random := p.inside(x, 1e-3), seeded()
	for i := range x {
		x[i] = p.clamped(x[i]+1e-4*random.Float64()*p.size(x, i), i)
	}
	generic.moveTo(x)
	for k := range generic.slopes {
		generic.slopes[k], generic.bends[k] = random.NormFloat64(), 1+random.Float64()
	}
	p.banded = findBand(p.n, func(v, product []float64) bool {
		generic.hessianVector(x, v, product)
		return p.obj.Halted() == nil
	})
}
