package plot

import (
	"math"
	"slices"

	"github.com/minimize/minimize/methods/opt"
)

// convergence shows how far f is from the best value found.
func (s *scene) convergence() *panel {
	goal := s.best.F
	lowest := math.Inf(1)
	s.eachStep(func(st step) { lowest = min(lowest, st.f) })
	// Without a checked minimum there is no telling how far there is still to go, and near 0 no need.
	converged := slices.ContainsFunc(s.runs, func(r Run) bool { return r.Verdict().Status == opt.Converged })
	if s.sign > 0 && lowest >= 0 && (!converged || goal < 1e-12*s.startValue()) {
		return s.decline("f", 0, func(st step) float64 { return st.f })
	}
	if s.best.Status == opt.Unbounded {
		return s.decline("change in f since the start", 0, func(st step) float64 { return math.Abs(st.f - s.startValue()) })
	}
	const epsilon = 0x1p-52
	return s.decline("distance of f from its best value, "+number(goal, 6), epsilon*math.Abs(goal), func(st step) float64 { return math.Abs(st.f - goal) })
}

func (s *scene) startValue() float64 {
	return s.tracks[slices.IndexFunc(s.tracks, func(t track) bool { return t.steps != nil })].steps[0].f
}

// stationarity shows the gradient, or the step if no method has one.
func (s *scene) stationarity() *panel {
	gradients := false
	s.eachStep(func(st step) { gradients = gradients || st.index == 0 && finite(st.gradientNorm) })
	if gradients {
		return s.decline("length of the gradient", 0, func(st step) float64 { return st.gradientNorm })
	}
	return s.decline("length of the step", 0, func(st step) float64 {
		if st.index == 0 {
			return math.NaN()
		}
		return st.length
	})
}

// decline shows a size against evaluations, on a log scale. Sizes that are 0, as
// small as noise, or too small to fit lie on the floor.
func (s *scene) decline(title string, noise float64, size func(step) float64) *panel {
	const mostDecades = 24
	heights, first, shortest, longest := emptySpan(), emptySpan(), math.Inf(1), 1.0
	for _, t := range s.tracks {
		for k, st := range t.steps {
			if heights = heights.with(math.Log10(size(st))); k < 2 {
				first = first.with(math.Log10(size(st)))
			}
		}
		if t.steps != nil {
			spent := float64(t.steps[len(t.steps)-1].evaluations)
			shortest, longest = min(shortest, spent), max(longest, spent)
		}
	}
	if heights.lo > heights.hi {
		heights = span{-1, 0}
	}
	floor := max(heights.lo-1, min(math.Log10(noise), heights.hi-1), first.hi-mostDecades)
	p := &panel{
		x: axis{span{0, 1.04 * max(longest, 5)}, "evaluations", false},
		y: axis{span{floor, max(heights.hi, floor+2)}.padded(0.04), title, true},
	}
	if p.x.log = longest > 15*shortest || longest > 1e5; p.x.log {
		p.x.span = span{0, math.Log10(longest)}.padded(0.03)
	}
	p.place = func(st step) point {
		at := point{float64(st.evaluations), max(floor, math.Log10(size(st)))}
		if p.x.log {
			at.x = math.Log10(max(1, at.x))
		}
		return at
	}
	return p
}
