package constrained

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/constrained/qp"
)

// gauge puts the constraints in common units, so that a breach is about the
// distance to go, as a part of the variables' sizes.
type gauge struct {
	model *model
	units []float64
}

func (l *linear) newGauge() gauge {
	units := make([]float64, l.m)
	for k := range units {
		units[k] = cmp.Or(max(l.lengths[k], 1e-3*l.breach(k, l.at.c[k])), math.Abs(l.at.c[k]), 1)
	}
	return gauge{l.model, units}
}

// breach returns the largest one beyond rounding.
func (g gauge) breach(p *point) float64 {
	worst := 0.0
	for k, c := range p.c {
		worst = max(worst, (g.model.breach(k, c)-p.slop[k])/g.units[k])
	}
	return worst
}

// underflowing is a breach so small that further steps would only make it 0 by underflow, as for exp(x) ≤ 0.
const underflowing = 1e-250

// restore lowers the largest breach at a differentiated point to goal, as far as
// it can, by steps that are as short as possible: Levenberg and Marquardt's
// method in the maximum norm. If it falls short, blame has the weights with which
// the constraints pull against each other.
func (m *model) restore(at *point, g gauge, goal float64) (_ *point, blame []float64) {
	const leastDamping, mostDamping = 1e-9, 1e9
	damping, patience := 1e-2, 240
	for breach := g.breach(at); breach > goal && patience > 0 && m.violation(at) > underflowing && m.obj.Halted() == nil; breach = g.breach(at) {
		l := m.linearize(at, m.sizes(at.x))
		for overshot := false; ; {
			x, left, weights := l.relieve(g, damping)
			if x != nil {
				blame = weights
			}
			fall := breach - left
			if x != nil && fall < 0.1*breach && !overshot && damping > leastDamping {
				damping /= 100
				continue
			}
			if damping > mostDamping || x != nil && fall < 1e-10*breach {
				return at, blame
			}
			if next := m.valueNear(x); next != nil && breach-g.breach(next) >= 0.1*fall && m.differentiate(next) {
				if patience--; g.breach(next) > 0.9*breach {
					patience -= 3
				}
				at, damping = next, max(damping/8, leastDamping)
				break
			}
			overshot, damping = true, damping*4
		}
	}
	return at, blame
}

// relieve minimises |step|² + (left/damping)², where left is the largest breach
// of the linearised constraints after the step. It returns nil if rounding defeats it.
func (l *linear) relieve(g gauge, damping float64) (x []float64, left float64, blame []float64) {
	steepest := 0.0
	for k, c := range l.at.c {
		if l.breach(k, c) > l.at.slop[k] {
			steepest = max(steepest, l.lengths[k]/g.units[k])
		}
	}
	give := damping * cmp.Or(steepest, 1)
	var rows []qp.Row
	var source []int
	for k, row := range l.rows {
		if row.Equality = row.Equality && k >= l.m; k >= l.m {
			rows, source = append(rows, row), append(source, k)
			continue
		}
		for _, sign := range []float64{1, -1} {
			if sign > 0 || l.equality[k] {
				normal := make([]float64, l.n+1)
				floats.ScaleTo(normal[:l.n], sign, row.Normal)
				normal[l.n] = give * g.units[k] / l.divisor(k)
				length := floats.Norm(normal, 2)
				floats.Scale(1/length, normal)
				rows = append(rows, qp.Row{Normal: normal, Value: sign * row.Value / length, Slop: row.Slop / length / 4})
				source = append(source, k)
			}
		}
	}
	solution, ok := qp.Solve(qp.Identity(l.n+1), make([]float64, l.n+1), rows)
	if !ok {
		return nil, 0, nil
	}
	blame = make([]float64, l.m)
	for j, r := range solution.Active {
		if k := source[r]; k < l.m {
			blame[k] += math.Copysign(solution.Multipliers[j]*rows[r].Normal[l.n]/g.units[k], rows[r].Value*l.rows[k].Value)
		}
		solution.Active[j] = source[r]
	}
	return l.after(solution.Step, solution.Active), give * solution.Step[l.n], blame
}
