package constrained

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/constrained/qp"
)

// linear is a dense model linearised at a point, for steps measured in scale.
type linear struct {
	*model
	at    *point
	scale []float64
	grad  []float64
	// rows has the general constraints, each divided by its length, and then the
	// lower and the upper bound of each variable.
	rows    []qp.Row
	lengths []float64 // 0 for a constraint with no gradient, whose row is not divided
}

func (m *model) linearize(at *point, scale []float64) *linear {
	l := &linear{model: m, at: at, scale: scale, rows: make([]qp.Row, m.m, m.m+2*m.n), lengths: make([]float64, m.m)}
	l.grad = floats.MulTo(make([]float64, m.n), at.grad, scale)
	for k := range l.rows {
		normal := floats.MulTo(make([]float64, m.n), at.jac.RawRowView(k), scale)
		for i := range normal {
			if m.lower[i] == m.upper[i] { // it must not drown the variables that can move
				normal[i] = 0
			}
		}
		if l.lengths[k] = floats.Norm(normal, 2); l.lengths[k] < 1e-290 {
			l.lengths[k] = 0
		}
		length := l.divisor(k)
		floats.Scale(1/length, normal)
		l.rows[k] = qp.Row{Normal: normal, Value: at.c[k] / length, Slop: at.slop[k] / length, Equality: m.equality[k]}
	}
	for i, v := range at.x {
		l.rows = append(l.rows,
			qp.Row{Index: i, Sign: 1, Value: (v - m.lower[i]) / scale[i], Equality: m.lower[i] == m.upper[i]},
			qp.Row{Index: i, Sign: -1, Value: (m.upper[i] - v) / scale[i]})
	}
	return l
}

func (l *linear) divisor(k int) float64 { return cmp.Or(l.lengths[k], 1) }

// within returns the rows with the bounds drawn in to a box of the given radius.
func (l *linear) within(radius float64) []qp.Row {
	rows := slices.Clone(l.rows)
	for k := l.m; k < len(rows); k++ {
		rows[k].Value = min(rows[k].Value, radius)
	}
	return rows
}

// after returns where a step leads. It lands exactly on those of the active rows that are bounds.
func (l *linear) after(step []float64, active []int) []float64 {
	x := slices.Clone(l.at.x)
	leak := 1e-14 * largest(step) // rounding must not stir a variable at 0, which would then seem to be of that size
	for i, v := range x {
		if v != 0 || math.Abs(step[i]) > leak {
			x[i] += step[i] * l.scale[i]
		}
	}
	for _, k := range active {
		switch row := l.rows[k]; {
		case row.Normal != nil:
		case row.Sign > 0:
			x[row.Index] = l.lower[row.Index]
		default:
			x[row.Index] = l.upper[row.Index]
		}
	}
	return x
}

// span factors the given rows, bounds first so that they stay exact, and returns
// those of which more than a share is independent of the ones before.
func (l *linear) span(rows []int, share float64) (*qp.Basis, []int) {
	basis, kept := qp.Identity(l.n), []int(nil)
	for _, bounds := range []bool{true, false} {
		for _, k := range rows {
			if k >= l.m == bounds && basis.Add(&l.rows[k], share) {
				kept = append(kept, k)
			}
		}
	}
	return basis, kept
}

// multipliers turns weights of rows into multipliers of the general constraints.
func (l *linear) multipliers(rows []int, weights []float64) []float64 {
	multipliers := make([]float64, l.m)
	for j, k := range rows {
		if k < l.m && (l.equality[k] || weights[j] > 0) {
			multipliers[k] = weights[j] / l.divisor(k)
		}
	}
	return multipliers
}
