package constrained

import (
	"cmp"
	"math"

	"github.com/minimize/minimize/methods/internal/check"
	"github.com/minimize/minimize/methods/opt"
)

// stage is one way of moving a differentiated point. It may come with a verdict of its own.
type stage struct {
	name string // empty if the methods that it runs give theirs
	move func(at *point) (*point, opt.Verdict)
	// exact says that it ends on its active constraints, not merely near them.
	exact bool
}

// productsPerVariable is what the augmented Lagrangian may spend where SQP could take over.
const productsPerVariable = 60

func (r *run) plan() []stage {
	sqp := stage{name: sqpName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		if r.kinked() && r.method == nil {
			return r.runSQP(at, 60), opt.Verdict{} // at a kink it would only crawl
		}
		return r.runSQP(at, 300+10*r.n), opt.Verdict{}
	}}
	projected := stage{name: projectedName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		if r.kinked() {
			return r.runProjected(at, 100, 0), opt.Verdict{}
		}
		return r.runProjected(at, math.MaxInt, 0), opt.Verdict{}
	}}
	lagrangian := stage{name: lagrangianName, move: func(at *point) (*point, opt.Verdict) {
		if r.lagrangian == nil {
			r.lagrangian = r.newPenalty(at)
		}
		if r.method == nil && r.fits(1000) {
			r.lagrangian.mostProducts = productsPerVariable * r.n
		}
		at = r.lagrangian.runLagrangian(r.method, at)
		if !r.lagrangian.spent() {
			return at, opt.Verdict{}
		}
		// Conjugate gradients have had their chance, and matrices are slow but not out of reach.
		r.alwaysDense, r.floor = true, nil
		r.differentiate(r.start)
		r.differentiate(at)
		r.obj.BeginStage(sqpName)
		return sqp.move(at)
	}}
	both := stage{name: lagrangianName, exact: true, move: func(at *point) (*point, opt.Verdict) {
		p := r.newPenalty(at)
		p.mostProducts = productsPerVariable * r.n
		at = p.runLagrangian(nil, at)
		r.obj.BeginStage(sqpName)
		return sqp.move(at)
	}}
	exact := stage{move: func(at *point) (*point, opt.Verdict) {
		if r.method == nil && !r.kinked() && (!r.kinkSeen || r.n > check.DenseLimit) {
			return at, opt.Verdict{}
		}
		return r.runExact(r.method, at)
	}}
	walk := stage{move: r.walk}
	folded := stage{move: func(at *point) (*point, opt.Verdict) {
		x, found := r.unconstrained(r.method, at, 0)
		if found.Status != opt.Unbounded {
			found.Verdict = opt.Verdict{}
		}
		return cmp.Or(r.evaluate(x), at), found.Verdict
	}}

	_, own := r.method.(*SQP)
	switch {
	case own:
		r.alwaysDense = true
		return []stage{sqp}
	case r.method != nil && (r.method.Info().Kinks || r.kinked() && r.method.Info().ValuesOnly):
		exact.name = r.method.Info().Name
		return []stage{exact}
	case r.method != nil && r.m == 0:
		folded.name = r.method.Info().Name
		return []stage{folded}
	case r.method != nil:
		lagrangian.name = r.method.Info().Name
		return []stage{lagrangian}
	case r.dense() && r.kinked():
		return []stage{sqp, exact}
	case r.dense() && r.n > 100: // far from the answer, its cheaper steps do as well
		return []stage{both, walk, sqp, exact}
	case r.dense() && r.m > 0:
		return []stage{sqp, walk, sqp, both, exact}
	case r.dense():
		return []stage{sqp, walk, folded, sqp, exact}
	case r.m > 0:
		return []stage{lagrangian, exact}
	case r.kinked():
		return []stage{projected, exact}
	}
	return []stage{projected, folded, exact}
}
