package constrained

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/constrained/qp"
)

// standing is how a point stands with the constraints, to first order.
type standing struct {
	// The active ones, and among them the firm ones, which certainly hold f back or are equalities.
	bounds, firmBounds []bool
	rows, firmRows     []int
	lambda             []float64
	// descent is the steepest way down that keeps to the active constraints, in the variables' sizes.
	descent []float64
	// balanced says that multipliers of the right signs account for the gradient.
	balanced bool
	// dependent says that the active constraints' gradients are not independent.
	dependent bool
}

// faint is the share of the gradient's terms below which a multiplier, or what
// the multipliers leave over, is not relied on.
const faint = 1e-6

// stand takes as active the constraints within a part of the variables' sizes
// from a differentiated point. It needs a dense model, or one with bounds alone.
func (m *model) stand(at *point, within float64) *standing {
	s := &standing{bounds: make([]bool, m.n), firmBounds: make([]bool, m.n), descent: make([]float64, m.n), balanced: true}
	if m.m == 0 {
		s.withBounds(m, at, within)
	} else {
		s.withRows(m.linearize(at, m.sizes(at.x)), within)
	}
	return s
}

func (s *standing) withBounds(m *model, at *point, within float64) {
	_, gradNoise := m.rounding(at)
	x, strongest := m.snapped(at.x, within), 0.0
	for i, slope := range at.grad {
		size := m.size(x, i)
		if strongest = max(strongest, math.Abs(slope*size)); !m.pinned(x, i, slope) {
			s.descent[i] = -slope * size
		}
	}
	left := largest(s.descent)
	for i, slope := range at.grad {
		push := m.side(x, i)*slope - 10*gradNoise[i]
		s.bounds[i] = m.side(x, i) != 0
		s.firmBounds[i] = m.lower[i] == m.upper[i] || push > 0 && (within > 0 || push*m.size(x, i) > 10*left)
		s.balanced = s.balanced && (!s.bounds[i] || s.descent[i] == 0 || -push < 20*gradNoise[i] || math.Abs(s.descent[i]) <= faint*strongest)
	}
}

func (s *standing) withRows(l *linear, within float64) {
	var active []int
	var cone []qp.Row
	for k, row := range l.rows {
		near := row.Value <= 4*row.Slop || row.Value <= within && (k >= l.m || l.lengths[k] > 0)
		if !row.Equality && (!near || k >= l.m && l.lower[row.Index] == l.upper[row.Index]) {
			continue
		}
		row.Value, row.Slop = 0, 1e-15*largest(l.grad)
		active, cone = append(active, k), append(cone, row)
		if k < l.m {
			s.rows = append(s.rows, k)
		} else {
			s.bounds[row.Index] = true
		}
	}
	_, independent := l.span(active, 1e-7)
	s.dependent = len(independent) < len(active)

	// The projection of the gradient on the cone of feasible directions has the multipliers as its own.
	solution, ok := qp.Solve(qp.Identity(l.n), l.grad, cone)
	if !ok {
		solution = qp.Solution{Step: floats.ScaleTo(s.descent, -1, l.grad)}
	}
	s.descent = solution.Step
	doubt := slices.Clone(s.descent) // of each entry of the Lagrangian's gradient
	_, gradNoise := l.rounding(l.at)
	for i, slope := range l.grad {
		doubt[i] = 10*gradNoise[i]*l.scale[i] + faint*math.Abs(slope)
	}
	left, used := floats.Norm(s.descent, 2), make([]int, len(solution.Active))
	for j, r := range solution.Active {
		row := cone[r]
		used[j] = active[r]
		least := 10 * left
		if within > 0 {
			least = 0
		}
		for i, v := range row.Normal {
			least += math.Abs(v) * doubt[i]
		}
		switch push := solution.Multipliers[j]; {
		case row.Normal == nil:
			s.firmBounds[row.Index] = row.Equality || push > least+doubt[row.Index]
		case row.Equality || push > least:
			s.firmRows = append(s.firmRows, active[r])
		}
	}
	for i := range s.bounds {
		s.firmBounds[i] = s.firmBounds[i] || l.lower[i] == l.upper[i]
	}
	s.lambda = l.multipliers(used, solution.Multipliers)
	// What the active constraints leave free is the face's affair; only the pull off them counts here.
	for _, row := range cone {
		s.balanced = s.balanced && row.Slope(s.descent) <= floats.Norm(doubt, 2)
	}
	s.balanced = s.balanced && (len(independent) < l.n && !s.dependent || left <= floats.Norm(doubt, 2))
}

func count(marks []bool) (n int) {
	for _, marked := range marks {
		if marked {
			n++
		}
	}
	return n
}

func (s *standing) active() int { return count(s.bounds) + len(s.rows) }

// doubtful reports whether some active constraint is not firm.
func (s *standing) doubtful() bool { return s.active() > count(s.firmBounds)+len(s.firmRows) }
