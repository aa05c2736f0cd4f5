package check

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/minimize/minimize/methods/internal/driver"
	"github.com/minimize/minimize/methods/opt"
)

// maximizing rewrites a message for a run that minimises -f.
var maximizing = strings.NewReplacer("minimum", "maximum", "maximum", "minimum", "falls", "rises", "rises", "falls",
	"falling", "rising", "lower", "higher", "positive", "negative")

// Verdict words a verdict from a format that speaks of minimising.
func Verdict(obj *driver.Objective, status opt.Status, reason opt.Reason, format string, args ...any) opt.Verdict {
	if obj.Settings.Maximize {
		format = maximizing.Replace(format)
	}
	return opt.Verdict{Status: status, Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func (e *examiner) finding(status opt.Status, reason opt.Reason, onward *sample, format string, args ...any) Finding {
	found := Finding{Verdict: Verdict(e.obj, status, reason, format, args...), Point: e.given.Point}
	if onward != nil && onward.finite() {
		found.Onward = onward.X
	}
	return found
}

func (e *examiner) steepness() float64 { return floats.Norm(e.given.Grad, 2) }

func (e *examiner) name(i int) string { return e.obj.Problem.Name(i) }

// accuracy words a relative distance to the minimum.
func accuracy(distance float64) string {
	if distance < 1e-15 {
		return "to rounding error"
	}
	return fmt.Sprintf("to about %.0e of its size", distance)
}

func (e *examiner) strict(distance float64) Finding {
	return e.finding(opt.Converged, opt.StrictMinimum, nil,
		"A strict local minimum: the gradient is %.2g, the Hessian is positive definite, and x is settled %s.", e.steepness(), accuracy(distance))
}

func (e *examiner) flat(directions int, undetermined []int) Finding {
	if len(undetermined) == 0 {
		return e.finding(opt.Converged, opt.FlatMinimum, nil,
			"A flat local minimum: the gradient is %.2g, and f rises all around, though %s no measurable curvature, so x has fewer correct digits there.",
			e.steepness(), map[bool]string{true: "one direction has", false: fmt.Sprint(directions, " directions have")}[directions == 1])
	}
	const mostNamed = 6
	var names []string
	for _, i := range undetermined[:min(len(undetermined), mostNamed)] {
		names = append(names, e.name(i))
	}
	if more := len(undetermined) - mostNamed; more > 0 {
		names = append(names, fmt.Sprint(more, " more"))
	}
	subject := names[0] + " is"
	if last := len(names) - 1; last > 0 {
		subject = strings.Join(names[:last], ", ") + " and " + names[last] + " are"
	}
	return e.finding(opt.Converged, opt.FlatMinimum, nil,
		"A flat local minimum: the gradient is %.2g, but %s not determined, since other values give the same f.", e.steepness(), subject)
}

func (e *examiner) kink(pieces int, radius float64) Finding {
	if pieces < 2 {
		return e.finding(opt.Converged, opt.KinkMinimum, nil, "A local minimum at a kink or jump: nothing around it is lower, from a relative distance of %.0e outward.", radius)
	}
	return e.finding(opt.Converged, opt.KinkMinimum, nil,
		"A local minimum at a kink: %d gradients within a relative distance of %.0e cancel, and nothing around it is lower.", pieces, radius)
}

func (e *examiner) partly(distance float64) Finding {
	return e.finding(opt.Converged, opt.PartlyChecked, nil,
		"A local minimum as far as checked: the gradient is %.2g and x is settled %s, but with %d variables the curvature was only sampled, not checked in every direction.",
		e.steepness(), accuracy(distance), e.obj.Dim())
}

func (e *examiner) saddle(lower *sample, maximum bool) Finding {
	const advice = "; start a little way off, or use the default method, which moves on from such points."
	along := e.name(e.fastest(e.given.X, difference(lower.X, e.given.X)))
	if maximum {
		return e.finding(opt.Saddle, opt.Maximum, lower, "A maximum, not a minimum: the gradient is %.2g, but f falls in every direction"+advice, e.steepness())
	}
	return e.finding(opt.Saddle, opt.SaddlePoint, lower, "A saddle, not a minimum: the gradient is %.2g, but f falls to %.6g as %s changes"+advice,
		e.steepness(), e.obj.Shown(lower.F), along)
}

func (e *examiner) stalled(lower *sample) Finding {
	if lower != nil && lower.F < e.given.F {
		return e.finding(opt.Stalled, opt.NoProgress, lower,
			"Not a minimum: the gradient is %.2g, and f is lower by %.2g at a relative distance of %.1g; go on from here, or try another method or start.",
			e.steepness(), e.given.F-lower.F, e.distance(e.given.X, lower.X))
	}
	return e.finding(opt.Stalled, opt.NoProgress, lower,
		"No more progress, at a point that could not be confirmed as a minimum: the gradient is %.2g; try another method or start.", e.steepness())
}

func (e *examiner) cancellation(at *sample) Finding {
	return e.finding(opt.Stalled, opt.NoProgress, nil,
		"A minimum cannot be confirmed: large terms cancel, leaving f good to only %.0e, and that hides its slope in some direction; shift or rescale the data, as in (t - t[1]).", at.valueNoise())
}

func (e *examiner) atJump() Finding {
	return e.finding(opt.Stalled, opt.NoProgress, nil,
		"Stopped at a jump in f or at the edge of its domain, where a minimum cannot be confirmed: the gradient is %.2g; state the edge as a constraint with --st.", e.steepness())
}

func (e *examiner) edge(i int) Finding {
	return e.finding(opt.Stalled, opt.DomainEdge, nil,
		"Stopped at the edge of the domain: f falls toward %s = %.6g, and is not defined beyond; state the edge as a constraint with --st.", e.name(i), e.given.X[i])
}

func (e *examiner) onPlateau(i int, onward *sample) Finding {
	return e.finding(opt.Stalled, opt.Plateau, onward,
		"A plateau, not a minimum: at %s = %.6g the slope has underflowed to 0; start nearer to where f varies, or try --global.", e.name(i), e.given.X[i])
}

const boundAdvice = "; check the formula's signs, or add bounds with --st."

// infinity says where variable i is heading.
func (e *examiner) infinity(i int, far *sample) string {
	if math.Signbit(far.X[i]) {
		return "-∞"
	}
	return "+∞"
}

func (e *examiner) falls(i int, far *sample) Finding {
	return e.finding(opt.Unbounded, opt.Falls, nil, "No minimum this way: f falls without limit as %s goes from %.3g toward %s"+boundAdvice,
		e.name(i), e.given.X[i], e.infinity(i, far))
}

func (e *examiner) pole(i int) Finding {
	place := e.given.X[i]
	if math.Abs(place) < 1e-20*e.size(e.given.X, i) {
		place = 0
	}
	return e.finding(opt.Unbounded, opt.Falls, nil, "No minimum this way: f falls without limit as %s nears %.6g"+boundAdvice, e.name(i), place)
}

func (e *examiner) runaway(i int, far *sample) Finding {
	return e.finding(opt.Unbounded, opt.Runaway, nil, "No minimum this way: f keeps falling, ever more slowly, as %s runs from %.3g toward %s; try another start, or add bounds with --st.",
		e.name(i), e.given.X[i], e.infinity(i, far))
}
