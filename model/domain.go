package model

import (
	"math"
	"slices"
)

// A Domain is the closed range that a component lives in.
type Domain struct {
	Lower, Upper float64 // infinite where there is no bound
	Policy       string  // what a scheme's step beyond it leads to, unless the run says otherwise
}

var wholeLine = Domain{math.Inf(-1), math.Inf(1), "drop"}

func halfLine(policy string) Domain { return Domain{0, math.Inf(1), policy} }

// settleDomains completes the domains of a custom equation. A component with none declared gets a bound at 0, or at 1,
// if a coefficient is defined just inside it and not just outside, as sqrt(x) is. Dropping the paths that step across
// would bias every result.
func (eq *Equation) settleDomains() {
	const hair = 1e-9
	users := map[string][]expr{}
	for _, e := range slices.Concat(eq.Drift, slices.Concat(eq.Diffusion...)) {
		if _, constant := e.Constant(); !constant {
			for _, name := range e.Variables() {
				users[name] = append(users[name], e)
			}
		}
	}
	point := map[string]float64{"t": 1}
	for _, name := range eq.Components {
		point[name] = 0.5
	}
	for i, name := range eq.Components {
		// sum is NaN or infinite if any coefficient is, at x.
		sum := func(x float64) (total float64) {
			point[name] = x
			for _, e := range users[name] {
				total += e.Eval(point)
			}
			point[name] = 0.5
			return total
		}
		d := &eq.Domains[i]
		if *d == wholeLine {
			if math.IsNaN(sum(-hair)) && !math.IsNaN(sum(hair)) {
				d.Lower, d.Policy = 0, "truncate"
			}
			if math.IsNaN(sum(1+hair)) && !math.IsNaN(sum(1-hair)) {
				d.Upper, d.Policy = 1, "truncate"
			}
		}
		// Truncation evaluates the coefficients on the bound, so it is no use where they are undefined there.
		for _, bound := range []float64{d.Lower, d.Upper} {
			if finite(bound) && !finite(sum(bound)) && (finite(sum(bound+hair)) || finite(sum(bound-hair))) {
				d.Policy = "reflect"
			}
		}
	}
}
