package graph

import (
	"math"

	"github.com/minimize/minimize/internal/ops"
)

// Partial is one derivative part of a dual number, itself an expression.
type Partial struct {
	Input int32
	Slope Ref
}

// Dual lists the derivative parts of a value by rising input. It has a part
// only for an input that the value depends on.
type Dual []Partial

// Seed gives the derivative part of a leaf; its Slope is None if there is none.
type Seed func(leaf int32) Partial

// Forward does dual-number arithmetic once, at compile time: it adds to the
// graph the nodes that compute the derivative parts.
//
// Its code comes in two kinds. Fast code uses plain products, and gives NaN
// wherever more thought is needed: at 0·∞ and at a tie. Careful code, which is
// run only then, takes 0·∞ as 0 and breaks ties along a nudge of the variables.
type Forward struct {
	g       *Graph
	careful bool
	nudges  []Ref // how fast each node up to the root moves along the nudge
	arena   []Partial
	duals   []Dual
}

// NewForward returns the arithmetic for fast or careful code. It takes over the
// memory of the graph's previous one, whose duals are then no longer valid.
func NewForward(g *Graph, careful bool) *Forward {
	g.forward = Forward{g: g, careful: careful, arena: g.forward.arena[:0], duals: g.forward.duals}
	return &g.forward
}

// Nudge prepares careful code for the ties below root, and returns the slope of
// root along the nudge whose parts seed gives. Root must need every node before it.
func (f *Forward) Nudge(root Ref, seed Seed) Ref {
	f.nudges = make([]Ref, root+1)
	return f.Only(f.sweep([]Ref{root}, seed, false, func(ref Ref, d Dual) { f.nudges[ref] = f.Only(d) })[0])
}

// Duals returns the derivative parts of each root. With jumps set, fast code
// also gives NaN at a jump, where the slope itself is no problem.
func (f *Forward) Duals(roots []Ref, seed Seed, jumps bool) []Dual {
	return f.sweep(roots, seed, jumps && !f.careful, nil)
}

// Only returns the part of a dual number that has at most one.
func (f *Forward) Only(d Dual) Ref {
	if len(d) == 0 {
		return f.g.Number(0)
	}
	return d[0].Slope
}

func (f *Forward) sweep(roots []Ref, seed Seed, jumps bool, each func(Ref, Dual)) []Dual {
	g := f.g
	order := g.Order(roots, nil)
	f.duals = append(f.duals[:0], make([]Dual, len(order))...)
	duals := f.duals
	of := func(ref Ref) Dual { return duals[g.Position(ref)] }
	for i, ref := range order {
		switch node := g.Nodes[ref]; node.Kind {
		case Leaf:
			if part := seed(node.Aux); part.Slope != None {
				duals[i] = f.keep(Dual{part})
			}
		case Apply:
			for k, arg := range node.Operands() {
				if len(of(arg)) > 0 {
					duals[i] = f.addScaled(duals[i], f.slope(ref, k, jumps), of(arg))
				}
			}
		case Select:
			// A choice, not a weighted sum: the branch not taken adds nothing, not even NaN.
			condition := f.branch(node)
			duals[i] = f.merge(of(node.Args[1]), of(node.Args[2]), func(a, b Ref) Ref { return g.Select(condition, a, b) })
			if jumps {
				duals[i] = f.addScaled(duals[i], f.jump(node.Args[0]), of(node.Args[0]))
			}
		}
		if each != nil {
			each(ref, duals[i])
		}
	}
	result := make([]Dual, len(roots))
	for i, root := range roots {
		result[i] = of(root)
	}
	return result
}

// slope returns the derivative of an Apply node by its argument k.
func (f *Forward) slope(ref Ref, k int, jumps bool) Ref {
	g, node := f.g, f.g.Nodes[ref]
	op, a, b, result := node.Op.Op(), node.Args[0], node.Args[1], ref
	tie := None
	if op.Tie != nil && (jumps || !op.Jumps) {
		tie = f.tie(ref)
	}
	if tie != None && f.careful {
		a, b = f.along(tie, a), f.along(tie, b)
		result = g.Apply(node.Op, a, b)
	}
	slope := g.Number(0)
	if rule := op.Slopes[k]; rule != nil {
		slope = ops.Work(f, rule, a, b, result)
	}
	if tie != None && !f.careful {
		slope = g.Select(tie, g.Number(math.NaN()), slope)
	}
	return slope
}

func (f *Forward) tie(ref Ref) Ref {
	node := f.g.Nodes[ref]
	return f.g.Apply(Frozen, ops.Work(f, node.Op.Op().Tie, node.Args[0], node.Args[1], ref), None)
}

// along replaces a value, at a tie, by its slope along the nudge.
func (f *Forward) along(tie, ref Ref) Ref {
	if ref == None || int(ref) >= len(f.nudges) {
		return ref
	}
	return f.g.Select(tie, f.g.Apply(Frozen, f.nudges[ref], None), ref)
}

// jump is the factor on a condition's own derivative parts. Those of a
// comparison are already 0, or NaN at a tie; any other number changes branch at 0.
func (f *Forward) jump(condition Ref) Ref {
	if node := &f.g.Nodes[condition]; node.Kind == Select || node.Kind == Apply && isComparison(node.Op) {
		return f.g.Number(1)
	}
	return f.g.Select(f.g.Apply(Frozen, condition, None), f.g.Number(0), f.g.Number(math.NaN()))
}

func isComparison(op ops.Code) bool {
	return op.Op().Jumps && op.Op().Arity == 2 && op.Op().Slopes[0] == nil
}

// branch returns the condition that picks the slope of a Select. Where both
// branches have the same value, that is the branch which the nudge enters.
func (f *Forward) branch(choice Node) Ref {
	nudged := f.nudged(choice.Args[0], 8)
	if nudged == choice.Args[0] {
		return nudged
	}
	meet := f.g.Apply(Surely, f.g.Apply(Same, choice.Args[1], choice.Args[2]), None)
	return f.g.Select(meet, nudged, choice.Args[0])
}

func (f *Forward) nudged(condition Ref, depth int) Ref {
	node := f.g.Nodes[condition]
	if int(condition) >= len(f.nudges) || depth == 0 {
		return condition
	}
	switch {
	case node.Kind == Select:
		return f.g.Select(f.nudged(node.Args[0], depth-1), f.nudged(node.Args[1], depth-1), f.nudged(node.Args[2], depth-1))
	case node.Kind == Apply && isComparison(node.Op):
		tie := f.tie(condition)
		return f.g.Apply(node.Op, f.along(tie, node.Args[0]), f.along(tie, node.Args[1]))
	}
	return condition
}

// addScaled returns sum + factor·d.
func (f *Forward) addScaled(sum Dual, factor Ref, d Dual) Dual {
	switch {
	case f.g.Is(factor, 0):
		return sum
	case len(sum) == 0 && f.g.Is(factor, 1):
		return d
	}
	return f.merge(sum, d, func(a, b Ref) Ref { return f.Plus(a, f.Times(factor, b)) })
}

// merge combines two duals part by part, with 0 for a missing part.
func (f *Forward) merge(a, b Dual, combine func(a, b Ref) Ref) Dual {
	var buffer [16]Partial
	merged, zero := buffer[:0], f.g.Number(0)
	for len(a) > 0 || len(b) > 0 {
		input, left, right := int32(math.MaxInt32), zero, zero
		if len(a) > 0 {
			input = a[0].Input
		}
		if len(b) > 0 && b[0].Input <= input {
			input, right, b = b[0].Input, b[0].Slope, b[1:]
		}
		if len(a) > 0 && a[0].Input == input {
			left, a = a[0].Slope, a[1:]
		}
		if slope := combine(left, right); slope != zero {
			merged = append(merged, Partial{input, slope})
		}
	}
	return f.keep(merged)
}

// keep copies a dual into shared storage, to spare an allocation for each node.
func (f *Forward) keep(d Dual) Dual {
	if len(f.arena)+len(d) > cap(f.arena) {
		f.arena = make([]Partial, 0, max(64, len(d), min(2*cap(f.arena), 1<<14)))
	}
	f.arena = append(f.arena, d...)
	return f.arena[len(f.arena)-len(d) : len(f.arena) : len(f.arena)]
}
