package lower

import (
	"slices"

	"github.com/minimize/minimize/autodiff/internal/graph"
	"github.com/minimize/minimize/autodiff/internal/model"
	"github.com/minimize/minimize/parse"
)

// Family is one written relation, at every instance of the all(...) around it.
type Family struct {
	// Use is the slack, which must be 0 for an equality and otherwise at least 0.
	model.Use
	Site     model.Site
	Equality bool
	Indices  []string // the names of the domain's indices, outermost first
	// For a simple bound, Variable is the place in x and Bound the limit; otherwise they are None.
	Variable, Bound graph.Ref
	Upper           bool
}

// Relations returns the families of a constraint.
func (l *Lowerer) Relations(f *parse.Formula) []Family {
	l.Site, l.usualRange = model.Site{Formula: f, Node: f.Root}, "all"
	return l.relations(f.Root, l.Root, nil)
}

func (l *Lowerer) relations(n *parse.Node, domain *model.Domain, indices []string) (families []Family) {
	_, compares := comparisons[n.Name]
	switch l.at(n); {
	case l.Stopped():
	case n.Kind == parse.Let:
		defer l.bind(n.Bound, l.value(n.Args[0]))()
		return l.relations(n.Args[1], domain, indices)
	case n.Kind == parse.Chain && n.Ops[0] == "and":
		for _, arg := range n.Args {
			families = append(families, l.relations(arg, domain, indices)...)
		}
	case n.Kind == parse.Range && n.Name == "all":
		index, leave := l.enter(n, false)
		defer leave()
		if l.Validate([]model.Use{{Node: l.Count(index), Domain: domain}}) != nil {
			return nil
		}
		if domain = l.Extend(domain, index); domain.Size > model.MaxResults {
			l.Fail("these constraints are too many: the limit is %d", model.MaxResults)
		}
		return l.relations(n.Args[2], domain, append(slices.Clip(indices), n.Bound))
	case n.Kind == parse.Chain && n.Ops[0] == "or":
		l.Fail("a constraint cannot use or, which splits the region into pieces; solve each piece on its own and compare")
	case n.Kind == parse.Call && n.Name == "!=":
		l.Fail("a constraint cannot use !=, since a minimum could come as close to the excluded value as it likes; use <= or >= with a margin")
	case n.Kind == parse.Call && compares:
		return []Family{l.relation(n, domain, indices)}
	default:
		l.Fail("a constraint must be a relation with <=, >= or ==, as in %s >= 0", l.text(n))
	}
	return families
}

func (l *Lowerer) relation(n *parse.Node, domain *model.Domain, indices []string) Family {
	high, low := l.number(n.Args[0]), l.number(n.Args[1])
	if n.Name == "<" || n.Name == "<=" {
		high, low = low, high
	}
	l.at(n)
	family := Family{
		Use:  model.Use{Node: l.Apply(graph.Sub, high, low), Domain: domain},
		Site: l.Site, Equality: n.Name == "==", Indices: indices, Variable: graph.None, Bound: graph.None,
	}
	for _, sides := range [][2]graph.Ref{{high, low}, {low, high}} {
		if node := l.Nodes[sides[0]]; node.Kind == graph.Read && node.Aux == model.Variables && !l.Varying(sides[1]) {
			family.Variable, family.Bound, family.Upper = node.Args[0], sides[1], sides[0] == low
		}
	}
	return family
}
