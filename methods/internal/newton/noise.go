package newton

import (
	"math"

	"github.com/minimize/minimize/internal/mem"
	"github.com/minimize/minimize/methods/internal/driver"
)

// noise is the rounding error at one point, worked out only if it is asked for.
type noise struct {
	obj   *driver.Objective
	at    *driver.Point
	known bool
	f     float64
	grad  []float64
}

func (n *noise) moveTo(at *driver.Point) { n.at, n.known = at, false }

func (n *noise) value() float64 {
	if n.grad == nil {
		n.grad = mem.Floats(len(n.at.X))
	}
	if !n.known {
		n.f, n.known = n.obj.Rounding(n.at, n.grad), true
	}
	return n.f
}

func (n *noise) gradient() []float64 {
	n.value()
	return n.grad
}

// hides reports whether every entry of grad could be rounding alone.
func (n *noise) hides(grad []float64) bool {
	for i, bound := range n.gradient() {
		if math.Abs(grad[i]) > bound {
			return false
		}
	}
	return true
}
