package papers

import (
	"cmp"

	"github.com/minimize/minimize/methods/internal/driver"
)

const lemeshkoTsoi = "B. Yu. Lemeshko and E. B. Tsoi, On the rate of convergence of the conjugate gradient method"

// FletcherReeves is the conjugate gradient method as Lemeshko and Tsoi study it:
// with inexact line searches, and its memory wiped at regular intervals.
type FletcherReeves struct {
	Search            Search
	Reset             int // negative means n+1
	Gradient          GradientSource
	H0, LineTol, GTol float64
}

// GradientSource says where a method's gradients come from.
type GradientSource string

// The sources of gradients.
const (
	GradientExact  GradientSource = "exact"
	GradientFinite GradientSource = "finite"
)

// Info describes the method.
func (m *FletcherReeves) Info() driver.Info {
	info := driver.Info{
		Name:    "fletcher-reeves",
		Summary: "conjugate gradients with resets and a choice of rough line searches",
		Source:  lemeshkoTsoi,
		Cost:    "one gradient and 4 to 20 values; a few vectors",
		Options: []driver.Option{
			driver.Choice(&m.Search, "search", []Search{SearchParabolas, SearchParabola, SearchGolden}, "the line search: repeated parabolas, one parabola or golden section"),
			driver.Whole(&m.Reset, "reset", -1, 0, mostPeriod, "return to the gradient after this many iterations; 0 is never").DefaultShown("n+1"),
			driver.Choice(&m.Gradient, "gradient", []GradientSource{GradientExact, GradientFinite}, "exact derivatives, or finite differences as in the paper"),
			driver.Real(&m.H0, "h0", 1, driver.Positive, "the first step length"),
			lineTolOption(&m.LineTol),
			gtolOption(&m.GTol, 1e-6),
		},
		ValuesOnly: m.Gradient == GradientFinite,
	}
	if !info.ValuesOnly {
		info.GradientTolerance = m.GTol
	}
	return info
}

// Start begins a run.
func (m *FletcherReeves) Start(obj *driver.Objective, start *driver.Point) driver.Step {
	d := newDescent(obj, m.Search, m.LineTol)
	d.distance = m.H0
	period := cmp.Or(m.Reset, mostPeriod)
	if period < 0 {
		period = obj.Dim() + 1
	}
	done := 0
	step := func(at, next *driver.Point) error {
		beta := 0.0
		if done%period != 0 {
			beta = d.fletcherReeves(at.Grad)
		} else if done > 0 {
			obj.Note("reset")
		}
		done++
		return d.step(at, next, beta)
	}
	if m.Gradient == GradientExact {
		return step
	}
	differences := newDifferences(obj)
	d.evaluate = differences.estimate
	return differences.drive(step, start, m.GTol)
}
