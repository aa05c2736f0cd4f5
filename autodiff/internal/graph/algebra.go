package graph

import (
	"math"

	"github.com/minimize/minimize/internal/ops"
)

// Number and Apply make Forward the arithmetic in which slope rules are worked out.

// Number returns a literal.
func (f *Forward) Number(v float64) Ref { return f.g.Number(v) }

// Apply returns op of a and b.
func (f *Forward) Apply(op ops.Code, a, b Ref) Ref {
	if op == Chain || op == Chain0 {
		return f.product(op == Chain0 || f.careful, a, b)
	}
	return f.g.Apply(op, a, b)
}

// Plus adds two derivative parts.
func (f *Forward) Plus(a, b Ref) Ref {
	switch {
	case f.g.Is(a, 0):
		return b
	case f.g.Is(b, 0):
		return a
	}
	return f.g.Apply(Add, a, b)
}

// Times is the product of the chain rule.
func (f *Forward) Times(a, b Ref) Ref { return f.product(f.careful, a, b) }

// product gathers literal factors in front, where they cost nothing to run.
func (f *Forward) product(absorbing bool, a, b Ref) Ref {
	g, op := f.g, Chain
	if absorbing {
		op = Chain0
	}
	if g.Is(a, 0) || g.Is(b, 0) {
		return g.Number(0)
	}
	ka, restA := f.factor(a)
	kb, restB := f.factor(b)
	k, rest := ka*kb, max(restA, restB)
	if size := math.Abs(k); !(size > 1e-100 && size < 1e100) { // regrouping might overflow
		return g.Apply(op, a, b)
	}
	if restA != None && restB != None {
		rest = g.Apply(op, min(restA, restB), max(restA, restB))
	}
	switch {
	case rest == None:
		return g.Number(k)
	case k == 1:
		return rest
	}
	return g.Apply(Chain, g.Number(k), rest)
}

// factor splits a node into a literal and the rest, which may be None.
func (f *Forward) factor(ref Ref) (float64, Ref) {
	node := &f.g.Nodes[ref]
	if node.Kind == Number {
		return node.Value(), None
	}
	if node.Kind == Apply && node.Op == Chain {
		if k, ok := f.g.Literal(node.Args[0]); ok {
			return k, node.Args[1]
		}
	}
	return 1, ref
}

// Errors returns a first-order bound on the rounding error of each root, in
// units of the machine epsilon. The seed gives the errors of the leaves; what
// depends on none of them is taken as exact, since it is the same at every x.
func (f *Forward) Errors(roots []Ref, seed Seed) []Ref {
	g, zero := f.g, f.g.Number(0)
	order := g.Order(roots, nil)
	bounds := make([]Ref, len(order))
	of := func(ref Ref) Ref { return bounds[g.Position(ref)] }
	for i, ref := range order {
		bound := zero
		switch node := g.Nodes[ref]; node.Kind {
		case Leaf:
			if part := seed(node.Aux); part.Slope != None {
				bound = part.Slope
			}
		case Select:
			if of(node.Args[1]) != zero || of(node.Args[2]) != zero {
				bound = g.Select(node.Args[0], of(node.Args[1]), of(node.Args[2]))
			}
		case Apply:
			for k, arg := range node.Operands() {
				if of(arg) != zero {
					bound = f.Plus(bound, f.Times(g.Apply(Abs, f.slope(ref, k, false), None), of(arg)))
				}
			}
			if bound != zero {
				bound = f.Plus(bound, g.Apply(Abs, ref, None))
			}
		}
		bounds[i] = bound
	}
	result := make([]Ref, len(roots))
	for i, root := range roots {
		result[i] = of(root)
	}
	return result
}
