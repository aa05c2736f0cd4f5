package gonumopt

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/optimize"

	"github.com/minimize/minimize/methods/internal/driver"
)

// NelderMead is the simplex method, with coefficients that adapt to n.
type NelderMead struct {
	Size, XTol float64
}

// Info describes the method.
func (m *NelderMead) Info() driver.Info {
	return driver.Info{
		Name:       "nelder-mead",
		Summary:    "a simplex that tumbles downhill; no derivatives",
		Source:     "NelderMead of gonum's optimize package",
		Cost:       "one or two values; one n-by-n matrix",
		Options:    []driver.Option{sizeOption(&m.Size, 0.05, "the edge of the first simplex"), xtolOption(&m.XTol)},
		ValuesOnly: true, Matrices: 1,
	}
}

// Start begins a run.
func (m *NelderMead) Start(obj *driver.Objective, _ *driver.Point) driver.Step {
	return sample(obj, m.Size, m.XTol, func() optimize.Method { return &optimize.NelderMead{SimplexSize: 1} })
}

// CMAES is the covariance matrix adaptation evolution strategy.
type CMAES struct {
	Population int // 0 leaves it to gonum
	Size, XTol float64
}

// Info describes the method.
func (m *CMAES) Info() driver.Info {
	return driver.Info{
		Name:    "cmaes",
		Summary: "draws random points from a cloud that learns the shape of f; no derivatives",
		Source:  "CmaEsChol of gonum's optimize package",
		Cost:    "one value and n² work for each of the population; a few n-by-n matrices",
		Options: []driver.Option{
			driver.Whole(&m.Population, "population", 0, 4, 10_000, "points drawn in an iteration").DefaultShown("4 + 3 ln n"),
			sizeOption(&m.Size, 0.3, "the spread of the first cloud"), xtolOption(&m.XTol),
		},
		ValuesOnly: true, Matrices: 3,
	}
}

// Start begins a run.
func (m *CMAES) Start(obj *driver.Objective, _ *driver.Point) driver.Step {
	source := rand.NewPCG(obj.Settings.Seed, 0)
	return sample(obj, m.Size, m.XTol, func() optimize.Method {
		return &optimize.CmaEsChol{Population: m.Population, InitStepSize: 1, StopLogDet: math.NaN(), Src: source}
	})
}

func sizeOption(field *float64, standard float64, what string) driver.Option {
	return driver.Real(field, "size", standard, driver.Positive, what+", as a part of each variable or of 1 if that is larger")
}

func xtolOption(field *float64) driver.Option {
	return driver.Real(field, "xtol", 1e-8, driver.Fraction, "stop when the trial points differ this little beside x")
}

// sampler runs a method that needs only values. The method works on z, where
// x = origin + scale·z, and the run's point is the lowest that it has tried.
// gonum does not show its simplex or cloud, so the stopping test watches the trials.
type sampler struct {
	obj        *driver.Objective
	size, xtol float64
	newMethod  func() optimize.Method

	session              *session
	origin, scale, trial []float64
	zoom                 float64 // the part of size that this session starts with
	stopF                float64 // f when the run last stopped
	sessionF             float64 // the lowest value of this session's trials
	huddled              int     // trials running that lay within xtol of the one before
	idle                 int     // iterations since sessionF fell
}

func sample(obj *driver.Objective, size, xtol float64, newMethod func() optimize.Method) driver.Step {
	n := obj.Dim()
	s := &sampler{
		obj: obj, size: size, xtol: xtol, newMethod: newMethod, zoom: 1, stopF: math.Inf(1),
		origin: make([]float64, n), scale: make([]float64, n), trial: make([]float64, n),
	}
	obj.OnClose(s.end)
	return s.step
}

func (s *sampler) step(at, next *driver.Point) error {
	if s.session == nil {
		s.begin(at)
	}
	next.Set(at)
	alive := s.session.iterate(func(z []float64) float64 { return s.try(z, next) })
	s.idle++
	n := len(at.X)
	huddled := s.huddled > 2*(n+1)
	if alive && !huddled && s.idle <= 50+10*n {
		return nil
	}
	s.end()
	switch {
	case s.farFromOrigin(next.X):
		s.zoom = 1
		return nil
	case !huddled && s.zoom*s.size > s.tolerance():
		// gonum's CMA-ES does not apply its step size to its draws, so beyond a few
		// variables its cloud stops shrinking. A smaller one takes over.
		s.zoom /= 10
		return nil
	case next.F == s.stopF:
		return driver.ErrNoProgress
	}
	// The simplex or cloud may have collapsed too soon, so a run that resumes gets a full-sized one.
	s.zoom, s.stopF = 1, next.F
	return driver.ErrDone
}

func (s *sampler) tolerance() float64 { return max(s.obj.Tolerance(s.xtol), 4*driver.Epsilon) }

// farFromOrigin reports whether x has outrun the scale that the session began
// with. gonum's CMA-ES shrinks its cloud on a long way down, so such an end proves little.
func (s *sampler) farFromOrigin(x []float64) bool {
	for i, v := range x {
		if math.Abs(v-s.origin[i]) > 3*max(1, math.Abs(s.origin[i])) {
			return true
		}
	}
	return false
}

func (s *sampler) begin(at *driver.Point) {
	if s.scale[0] != 0 {
		s.obj.Note("reset")
	}
	copy(s.origin, at.X)
	for i, v := range at.X {
		s.scale[i] = s.zoom * s.size * max(1, math.Abs(v))
	}
	s.sessionF, s.huddled, s.idle = math.Inf(1), 0, 0
	s.session = open(s.newMethod(), len(at.X))
}

func (s *sampler) end() {
	if s.session != nil {
		s.session.close()
		s.session = nil
	}
}

// try returns f at z, and moves lowest there if it is lower.
func (s *sampler) try(z []float64, lowest *driver.Point) float64 {
	tolerance := s.tolerance()
	s.huddled++
	for i := range z {
		x := s.origin[i] + s.scale[i]*z[i]
		if math.Abs(x-s.trial[i]) > tolerance*s.obj.Size(s.trial, i) {
			s.huddled = 0
		}
		s.trial[i] = x
	}
	if !driver.AllFinite(s.trial) {
		return math.Inf(1)
	}
	f := s.obj.Value(s.trial)
	if f < s.sessionF {
		s.sessionF, s.idle = f, 0
	}
	if f < lowest.F {
		copy(lowest.X, s.trial)
		lowest.F = f
	}
	return f
}
