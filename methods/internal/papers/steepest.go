package papers

import "github.com/minimize/minimize/methods/internal/driver"

// SteepestDescent searches along the negative gradient. It zigzags in a narrow
// valley, which is the fault that each of the papers sets out to cure.
type SteepestDescent struct {
	Search        Search
	LineTol, GTol float64
}

// Info describes the method.
func (m *SteepestDescent) Info() driver.Info {
	return driver.Info{
		Name:    "steepest-descent",
		Summary: "follows the gradient and zigzags in valleys; the baseline",
		Source:  "Cauchy's classical method",
		Cost:    "one line search; a few vectors",
		Options: []driver.Option{
			driver.Choice(&m.Search, "search", []Search{SearchExact, SearchParabola, SearchParabolas, SearchGolden}, "the line search"),
			lineTolOption(&m.LineTol),
			gtolOption(&m.GTol, 1e-6),
		},
		GradientTolerance: m.GTol,
	}
}

// Start begins a run.
func (m *SteepestDescent) Start(obj *driver.Objective, _ *driver.Point) driver.Step {
	d := newDescent(obj, m.Search, m.LineTol)
	return func(at, next *driver.Point) error { return d.step(at, next, 0) }
}
