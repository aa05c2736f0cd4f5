package model

import (
	"cmp"
	"slices"

	"github.com/minimize/minimize/autodiff/internal/graph"
)

// Use is a node that is wanted at every instance of a domain.
type Use struct {
	Node   graph.Ref
	Domain *Domain
}

// Validate follows the uses down through the branches that the indices alone
// do not rule out, and shows each converter the arguments that it really gets.
// That is where a bad subscript is found and where variables are mentioned.
func (m *Model) Validate(uses []Use) error {
	if m.Err == nil {
		m.Err = m.check(uses)
	}
	return m.Err
}

func (m *Model) check(uses []Use) error {
	v := validation{Model: m, live: map[*Range][]float64{}}
	for _, use := range uses {
		v.follow(use.Node, use.Domain, m.Number(1))
	}
	// A range is made after all that it reads, so its readers come first here.
	for len(v.waiting) > 0 && v.err == nil && !m.Stopped() {
		r := v.waiting[len(v.waiting)-1]
		v.waiting = v.waiting[:len(v.waiting)-1]
		mask := m.Number(1)
		if live := v.live[r]; slices.Contains(live, 0) {
			mask = m.Convert(m.AddConverter(Table(live)), m.Address(r.Results()))
		}
		if r.Reduction != Map { // a product's ends are reached through its count
			ends := m.indices[r.Terms.Index]
			v.follow(m.Apply(graph.Add, ends.first, ends.last), r.Terms.Parent, mask)
		}
		v.follow(r.Body, r.Terms, mask)
	}
	return cmp.Or(v.err, m.Err)
}

type validation struct {
	*Model
	live    map[*Range][]float64 // 1 for each result that is used
	waiting []*Range             // by rising ID
	err     error
}

// follow visits what a node uses at the instances where mask is true.
func (v *validation) follow(root graph.Ref, d *Domain, mask graph.Ref) {
	if d.Size == 0 || v.Is(mask, 0) {
		return
	}
	order := v.Order([]graph.Ref{root}, nil)
	masks := make([]graph.Ref, len(order))
	never := v.Number(0)
	for i := range masks {
		masks[i] = never
	}
	masks[len(order)-1] = mask
	for i, ref := range slices.Backward(order) {
		node := v.Nodes[ref]
		for k, arg := range node.Operands() {
			used := masks[i]
			if node.Kind == graph.Select && k > 0 && !v.Varying(node.Args[0]) {
				branches := [...]graph.Ref{never, never}
				branches[k-1] = used
				used = v.Apply(graph.Surely, v.Select(node.Args[0], branches[0], branches[1]), graph.None)
			}
			masks[v.Position(arg)] = v.either(masks[v.Position(arg)], used)
		}
	}
	// Variables go first, so that too many of them are refused at once.
	for _, variables := range []bool{true, false} {
		for i, ref := range order {
			node := &v.Nodes[ref]
			if variables != (node.Kind == graph.Convert && v.converters[node.Aux].Late) || masks[i] == never || v.err != nil {
				continue
			}
			if visit := v.visitor(ref); visit != nil {
				if err := v.show(node.Args[0], masks[i], d, visit); err != nil {
					v.err = v.SiteOf(ref).Errorf("%v", err)
				}
			}
		}
	}
}

func (v *validation) either(a, b graph.Ref) graph.Ref {
	switch {
	case a == b || v.Is(a, 1) || v.Is(b, 0):
		return a
	case v.Is(b, 1) || v.Is(a, 0):
		return b
	}
	return v.Apply(graph.Max, a, b)
}

// visitor returns what wants to see the arguments of a node, or nil.
func (v *validation) visitor(ref graph.Ref) func([]float64) error {
	var r *Range
	switch node := &v.Nodes[ref]; {
	case node.Kind == graph.Read && node.Aux != Variables:
		r = v.Ranges[node.Aux]
	case node.Kind != graph.Convert:
		return nil
	case v.converters[node.Aux].reads == nil:
		return v.converters[node.Aux].Visit
	default:
		r = v.converters[node.Aux].reads
	}
	return func(addresses []float64) error {
		live := v.live[r]
		if live == nil {
			live = make([]float64, r.Results().Size)
			v.live[r] = live
			at, _ := slices.BinarySearchFunc(v.waiting, r, func(a, b *Range) int { return cmp.Compare(a.ID, b.ID) })
			v.waiting = slices.Insert(v.waiting, at, r)
		}
		for _, address := range addresses {
			if address >= 0 && address < float64(len(live)) {
				live[int(address)] = 1
			}
		}
		return nil
	}
}

// show gives visit the values of arg at the instances where mask is true.
func (v *validation) show(arg, mask graph.Ref, d *Domain, visit func([]float64) error) (err error) {
	everywhere := v.Is(mask, 1)
	if value, ok := v.Literal(arg); ok && everywhere {
		return visit([]float64{value})
	}
	if d.whole { // the other indices would only repeat the values
		d = v.DomainOf(v.sets.union(v.Free(arg), v.Free(mask)))
	}
	var used []float64
	v.tabulateWhile(d, []graph.Ref{arg, mask}, func(_ int, columns [][]float64) bool {
		values := columns[0]
		if !everywhere {
			used = used[:0]
			for l, live := range columns[1] {
				if live == 1 {
					used = append(used, values[l])
				}
			}
			values = used
		}
		if len(values) > 0 {
			err = visit(values)
		}
		return err == nil
	})
	return err
}
