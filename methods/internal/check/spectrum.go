package check

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/minimize/minimize/methods/internal/driver"
)

// spectrum is the quadratic model at a point, in the eigenvectors of its
// equilibrated Hessian, which are the same in any units.
type spectrum struct {
	at   *sample
	hess *mat.SymDense
	axes []axis
}

// axis is one eigenvector, in the variables' own units.
type axis struct {
	dir          []float64
	curvature    float64
	slope, noise float64
	// A firm axis has a positive curvature that holds as far as the minimum can be.
	firm bool
}

// analyse returns the spectrum at a point, or nil if the Hessian is not finite.
func (e *examiner) analyse(at *sample) *spectrum {
	n := len(at.X)
	s := &spectrum{at: at, hess: mat.NewSymDense(n, nil), axes: make([]axis, n)}
	if !driver.AllFinite(at.Grad) || !e.obj.Hessian(at.X, s.hess) {
		return nil
	}
	e.variation = 0
	for i := range n {
		size := e.size(at.X, i)
		e.variation += (math.Abs(at.Grad[i]) + math.Abs(s.hess.At(i, i))*size) * size
	}
	// A variable that starts at 0 and stays near it shows its scale only by its curvature.
	for i, start := range e.obj.Start {
		if natural := math.Sqrt(e.variation / math.Abs(s.hess.At(i, i))); start == 0 && driver.Finite(natural) {
			e.enlarge(i, 1e-2*min(natural, 1))
		}
	}
	scale, scaled := e.equilibrate(s)
	var eigen mat.EigenSym
	if !driver.AllFinite(scaled.RawSymmetric().Data) || !eigen.Factorize(scaled, true) {
		return nil
	}
	values, vectors := eigen.RawValues(), eigen.RawQ()
	resolved := 16 * float64(n) * driver.Epsilon * max(-values[0], values[n-1])
	for k := range s.axes {
		a := axis{dir: make([]float64, n), curvature: values[k], firm: values[k] > resolved}
		for i, bound := range at.gradNoise() {
			a.dir[i] = vectors.At(i, k) * scale[i]
			a.slope += a.dir[i] * at.Grad[i]
			a.noise += math.Abs(a.dir[i]) * (bound + underflow)
		}
		s.axes[k] = a
	}
	return s
}

// equilibrate scales the Hessian so that the largest entry of each row is about 1 (Ruiz, 2001).
func (e *examiner) equilibrate(s *spectrum) (scale []float64, scaled *mat.SymDense) {
	n := len(s.axes)
	scale, scaled = make([]float64, n), mat.NewSymDense(n, nil)
	for i := range scale {
		if scale[i] = e.size(s.at.X, i); s.hess.At(i, i) != 0 {
			scale[i] = 1 / math.Sqrt(math.Abs(s.hess.At(i, i)))
		}
	}
	largest := make([]float64, n)
	for sweep := 0; ; sweep++ {
		clear(largest)
		for i := range n {
			for j := i; j < n; j++ {
				entry := s.hess.At(i, j) * scale[i] * scale[j]
				scaled.SetSym(i, j, entry)
				largest[i], largest[j] = max(largest[i], math.Abs(entry)), max(largest[j], math.Abs(entry))
			}
		}
		if sweep == 12 || !hasOutlier(largest) {
			return scale, scaled
		}
		for i, v := range largest {
			if v > 0 {
				scale[i] /= math.Sqrt(v)
			}
		}
	}
}

func hasOutlier(largest []float64) bool {
	for _, v := range largest {
		if v != 0 && (v < 0.5 || v > 2) {
			return true
		}
	}
	return false
}

// newton returns the relative length of the Newton step along some axes, and
// the fall that it promises. Slopes within their rounding count as 0.
func (e *examiner) newton(s *spectrum, include func(axis) bool) (distance, gap float64) {
	target := slices.Clone(s.at.X)
	for _, a := range s.axes {
		if include(a) && math.Abs(a.slope) > 2*a.noise {
			floats.AddScaled(target, -a.slope/math.Abs(a.curvature), a.dir)
			gap += a.slope / math.Abs(a.curvature) * a.slope / 2
		}
	}
	return e.distance(s.at.X, target), gap
}

func isFirm(a axis) bool { return a.firm }

// confirm keeps firm only the axes whose curvature is much the same a little
// way off: beyond the Newton step and its uncertainty. That is the premise of
// Kantorovich's theorem, and it fails for x³, x⁴ and exp(-x).
func (e *examiner) confirm(s *spectrum) {
	const (
		mostShift    = 1e-4
		fewVariables = 20 // for which a second Hessian is cheap
	)
	leastShift := 0.0
	if p := e.obj.Problem; p.Hessian == nil && p.HessianVector == nil { // differences blur the Hessian over about this distance
		leastShift = 1e-5
	}
	shifted := slices.Clone(s.at.X)
	for k := range s.axes {
		a := &s.axes[k]
		if !a.firm {
			continue
		}
		reach := e.length(s.at.X, a.dir)
		shift := max((2*math.Abs(a.slope)+2*a.noise)/a.curvature*reach, leastShift)
		if a.firm = shift < mostShift; a.firm {
			floats.AddScaled(shifted, -math.Copysign(shift/reach, a.slope), a.dir)
		}
	}
	n := len(shifted)
	if n <= fewVariables || !e.unchangedAt(s, shifted) {
		other := mat.NewSymDense(n, nil)
		finite := e.obj.Hessian(shifted, other)
		for k := range s.axes {
			if a := &s.axes[k]; a.firm {
				dir := mat.NewVecDense(n, a.dir)
				a.firm = finite && math.Abs(mat.Inner(dir, other, dir)-a.curvature) < 0.1*a.curvature
			}
		}
	}
	if len(s.soft()) == 0 {
		e.variation = e.ownVariation(s)
	}
}

// unchangedAt tests all the firm axes at once, by one product with a random mix of them.
func (e *examiner) unchangedAt(s *spectrum, x []float64) bool {
	parts, mix, product := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for k, a := range s.axes {
		if a.firm {
			parts[k] = (1 + e.random.Float64()) / math.Sqrt(a.curvature)
			floats.AddScaled(mix, parts[k], a.dir)
		}
	}
	unchanged := e.obj.HessianVector(x, mix, product)
	for k, a := range s.axes {
		unchanged = unchanged && (!a.firm || math.Abs(floats.Dot(a.dir, product)/(parts[k]*a.curvature)-1) < 0.01)
	}
	return unchanged
}

// ownVariation is the variation at a strict minimum, where a tiny variable that
// is clear of its rounding error is truly tiny, however large it was at the start.
func (e *examiner) ownVariation(s *spectrum) (variation float64) {
	for i, x := range s.at.X {
		size, curvature := math.Abs(x), s.hess.At(i, i)
		if size*curvature <= 1e3*(s.at.gradNoise()[i]+underflow) {
			size = e.size(s.at.X, i)
		}
		variation += curvature * size * size
	}
	return variation
}

// soft returns the directions of the axes that are not firm, lowest curvature first.
func (s *spectrum) soft() (dirs [][]float64) {
	for _, a := range s.axes {
		if !a.firm {
			dirs = append(dirs, a.dir)
		}
	}
	return dirs
}

// bentDown counts the axes with a clearly negative curvature.
func (s *spectrum) bentDown() (count int) {
	for _, a := range s.axes {
		if a.curvature < -1e-7 {
			count++
		}
	}
	return count
}
