package block

import (
	"fmt"
	"math"
	"strings"

	"github.com/minimize/minimize/autodiff/internal/graph"
	"github.com/minimize/minimize/autodiff/internal/model"
)

// Fault returns an error at the innermost part of the formula that is not finite
// at x, or nil if every output is. The caller must keep other goroutines away from the model.
func (m *Machine) Fault(in *model.Model, x []float64) error {
	m.Values(x, make([]float64, m.plan.Len))
	search := faultSearch{Model: in, machine: m, x: x}
	for _, b := range m.plan.outputs {
		for k, v := range m.memory[value][results][b.offset:][:b.size()] {
			if !finite(v) {
				return search.inRange(b.Range, k)
			}
		}
	}
	return nil
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// faultSearch works the formula out again, one term at a time.
type faultSearch struct {
	*model.Model
	machine *Machine
	x       []float64
	where   []string
}

// inRange looks for the fault behind result k of a range.
func (s *faultSearch) inRange(r *model.Range, k int) error {
	first, end := k, k+1
	if r.Reduction != model.Map {
		first, end = r.Terms.Start(k), r.Terms.Start(k+1)
	}
	if r.Reduction == model.ArgMax && len(s.where) > 0 { // reached from the first term of its own max
		s.where = s.where[:len(s.where)-1]
	}
	order := s.Order([]graph.Ref{r.Body}, nil)
	values := make([]float64, len(order))
	for instance := first; instance < end && s.machine.ctx.Err() == nil; instance++ {
		for i, ref := range order {
			values[i] = s.work(s.Nodes[ref], values, r.Terms, instance)
		}
		if finite(values[len(order)-1]) {
			continue
		}
		if r.Written != nil { // the body has the text of the first term only
			site := model.Site{Formula: r.Site.Formula, Node: r.Written[instance-first]}
			return site.Errorf("%s is %v%s", quote(site), values[len(order)-1], s.context())
		}
		if r.Reduction != model.Map && r.Site.Node.Bound != "" {
			var index [1]float64
			r.Terms.Values(r.Terms.Index, instance, index[:])
			s.where = append(s.where, fmt.Sprintf("%s = %g", r.Site.Node.Bound, index[0]))
		}
		return s.descend(r.Body, values)
	}
	if err := s.machine.ctx.Err(); err != nil {
		return err
	}
	return r.Site.Errorf("%s overflows%s", quote(r.Site), s.context())
}

func (s *faultSearch) work(node graph.Node, values []float64, d *model.Domain, instance int) float64 {
	var args, result [3]float64
	for k, arg := range node.Operands() {
		args[k] = values[s.Position(arg)]
	}
	switch node.Kind {
	case graph.Number:
		return node.Value()
	case graph.Leaf:
		d.Values(node.Aux, instance, result[:1])
	case graph.Apply:
		return node.Op.Op().Value(args[0], args[1])
	case graph.Select:
		return args[taken(args[0])]
	case graph.Convert:
		s.Kernel(node.Aux)(result[:1], args[:1])
	case graph.Read:
		memory := s.x
		if node.Aux != model.Variables {
			b := s.machine.plan.byRange[node.Aux]
			memory = s.machine.memory[value][results][b.offset:][:b.size()]
		}
		model.Table(memory).Apply(result[:1], args[:1])
	}
	return result[0]
}

// taken returns which argument of a Select is its value.
func taken(condition float64) int {
	switch {
	case math.IsNaN(condition):
		return 0
	case condition != 0:
		return 1
	}
	return 2
}

// descend follows values that are not finite down to one whose arguments are.
func (s *faultSearch) descend(ref graph.Ref, values []float64) error {
	of := func(ref graph.Ref) float64 { return values[s.Position(ref)] }
down:
	for {
		node := s.Nodes[ref]
		switch {
		case node.Kind == graph.Select:
			ref = node.Args[taken(of(node.Args[0]))]
			continue
		case node.Kind == graph.Read && node.Aux != model.Variables:
			return s.inRange(s.Ranges[node.Aux], int(of(node.Args[0])))
		}
		var args []string
		for _, arg := range node.Operands() {
			if node.Kind == graph.Apply && !finite(of(arg)) {
				ref = arg
				continue down
			}
			args = append(args, fmt.Sprintf("%.6g", of(arg)))
		}
		site, cause := s.SiteOf(ref), ""
		if op := node.Op.Op(); node.Kind == graph.Apply && op.Arity == 2 && len(op.Name) == 1 {
			cause = fmt.Sprintf(", since it is %s %s %s", args[0], op.Name, args[1])
		} else if node.Kind == graph.Apply {
			cause = fmt.Sprintf(", since it is %s(%s)", op.Name, strings.Join(args, ", "))
		}
		return site.Errorf("%s is %v%s%s", quote(site), of(ref), s.context(), cause)
	}
}

func (s *faultSearch) context() string {
	if len(s.where) == 0 {
		return ""
	}
	return " for " + strings.Join(s.where, ", ")
}

func quote(site model.Site) string {
	const longest = 60
	text := []rune(strings.Join(strings.Fields(site.Formula.Source(site.Node)), " "))
	if len(text) > longest {
		return string(text[:longest]) + "…"
	}
	return string(text)
}
