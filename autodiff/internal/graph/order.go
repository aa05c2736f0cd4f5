package graph

import "slices"

// walk is the scratch space of Order. It is never cleared, so a walk costs what it visits.
type walk struct {
	round        uint32
	seen         []uint32
	position     []int32
	stack, order []Ref
}

// Order lists the nodes that roots need, each after its arguments. It does not
// look below a node for which closed, if given, is true; closed must not call Order.
func (g *Graph) Order(roots []Ref, closed func(Ref) bool) []Ref {
	w := &g.walk
	w.round++
	if len(w.seen) < len(g.Nodes) {
		missing := cap(g.Nodes) - len(w.seen)
		w.seen = append(w.seen, make([]uint32, missing)...)
		w.position = append(w.position, make([]int32, missing)...)
	}
	order := w.order[:0]
	for _, root := range roots {
		w.stack = append(w.stack[:0], root)
		for len(w.stack) > 0 {
			ref := w.stack[len(w.stack)-1]
			w.stack = w.stack[:len(w.stack)-1]
			if ref < 0 { // its arguments are done
				w.position[^ref] = int32(len(order))
				order = Append(order, ^ref)
				continue
			}
			if w.seen[ref] == w.round {
				continue
			}
			w.seen[ref] = w.round
			w.stack = append(w.stack, ^ref)
			if closed == nil || !closed(ref) {
				for operands, k := g.Nodes[ref].Operands(), 2; k >= 0; k-- {
					if k < len(operands) {
						w.stack = append(w.stack, operands[k])
					}
				}
			}
		}
	}
	w.order = order
	return slices.Clone(order)
}

// Position returns where a node stands in the latest Order.
func (g *Graph) Position(ref Ref) int { return int(g.walk.position[ref]) }
