package constrained

import (
	"math"
	"slices"
)

// snapped returns x with the variables that are within a part of their size from a bound put on it.
func (m *model) snapped(x []float64, part float64) []float64 {
	x = slices.Clone(x)
	for i, v := range x {
		above, below := v-m.lower[i], m.upper[i]-v
		if min(above, below) > part*m.size(x, i) {
			continue
		}
		if x[i] = m.lower[i]; below < above {
			x[i] = m.upper[i]
		}
	}
	return x
}

func (m *model) onBounds(x []float64) []bool {
	on := make([]bool, m.n)
	for i := range x {
		on[i] = m.side(x, i) != 0
	}
	return on
}

// project moves a differentiated point to a feasible one nearby, as far as it
// can. If it falls short, blame weights the constraints that pull against each other.
func (m *model) project(at *point) (_ *point, blame []float64) {
	if m.feasible(at) {
		return at, nil
	}
	if m.dense() {
		return m.restore(at, m.linearize(at, m.sizes(at.x)).newGauge(), 0)
	}
	return m.leastSquares(at)
}

// leastSquares is project by the sum of the squared breaches, without matrices.
func (m *model) leastSquares(at *point) (_ *point, blame []float64) {
	p := m.newPenalty(at)
	p.alone, p.weight = true, 1
	inner, from := p.bounded(at.x)
	if from == nil {
		return at, nil
	}
	inner.quiet = true
	if end := m.evaluate(slices.Clone(inner.runProjected(from, 60, 0).x)); end != nil {
		at = end
	}
	p.moveTo(at.x)
	for _, slope := range p.slopes {
		blame = append(blame, -slope)
	}
	return at, blame
}

// pressed returns the point nearest to a differentiated one at which the given
// bounds and rows hold with equality and the rest hold too, or nil. The bounds
// are those that are nearest.
func (m *model) pressed(at *point, bounds []bool, rows []int) *point {
	tight := *m
	tight.lower, tight.upper, tight.equality = slices.Clone(m.lower), slices.Clone(m.upper), slices.Clone(m.equality)
	for i, v := range m.snapped(at.x, math.Inf(1)) {
		if bounds[i] {
			tight.lower[i], tight.upper[i] = v, v
		}
	}
	for _, k := range rows {
		tight.equality[k] = true
	}
	end := tight.evaluate(slices.Clone(at.x))
	if end == nil {
		return nil
	}
	if end, _ = tight.project(end); !tight.feasible(end) {
		return nil
	}
	return m.evaluate(end.x)
}

// scatter seeks a feasible point from starts ever farther around a miss and the
// first start, or returns nil. That leaves places where a constraint has no
// gradient, and local minima of the breach.
func (m *model) scatter(miss *point, start []float64) *point {
	const mostRelative = 100 // larger radii move only the variables at 0, whose size is not known
	random := seeded()
	radii := []float64{0.01, 0.3, 1, 1, 1, 3, 3, 3, 10, mostRelative, 1e6, 1e12}
	if m.n*m.m > 2000 {
		radii = []float64{0.01, 1}
	}
	for _, radius := range radii {
		for _, centre := range [][]float64{miss.x, start} {
			x := slices.Clone(centre)
			for i, v := range x {
				if radius > mostRelative && v != 0 {
					continue
				}
				step := random.NormFloat64() * min(radius*max(m.size(x, i), min(radius, 1)), (m.upper[i]-m.lower[i])/2)
				if x[i] += step; m.clamped(x[i], i) != x[i] {
					x[i] -= 2 * step
				}
			}
			at := m.evaluate(x)
			if at == nil {
				continue
			}
			if m.dense() && radius >= 1 {
				at, _ = m.leastSquares(at)
			}
			if at, _ = m.project(at); m.feasible(at) && (m.distance(start, at.x) < mostRelative || m.resolves(at, miss)) {
				return at
			}
		}
	}
	return nil
}

// resolves reports whether neither rounding nor underflow at a point could hide the breaches of a miss.
func (m *model) resolves(at, miss *point) bool {
	for k, c := range miss.c {
		if breach := m.breach(k, c); breach > 1e8*miss.slop[k] && (at.slop[k] > 1e-3*breach || math.Abs(at.c[k])+at.slop[k] < underflowing) {
			return false
		}
	}
	return true
}
