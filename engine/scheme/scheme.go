// Package scheme holds the integrators. A scheme writes one step as expressions, which the engine compiles to vector
// kernels; so a scheme of your own runs as fast as those here.
package scheme

import (
	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model/formula"
)

// A Scheme is a way to step an equation.
type Scheme struct {
	Name    string
	Summary string
	Applies string // the kinds of noise that it can step

	// Strong and Weak are its orders of convergence for general noise of those kinds.
	Strong, Weak float64
	// These are its orders for special noise, where they are higher. Additive noise is commutative too.
	StrongCommutative, StrongAdditive, WeakAdditive float64

	// Next returns each component's value after the step, or the reason that the scheme does not apply.
	// It is nil for the scheme "exact", which is the model's own transition.
	Next func(Step) ([]formula.Expr, error)
}

// Orders returns the orders that the scheme claims for the step's equation, if its coefficients are smooth.
func (s Scheme) Orders(step Step) (strong, weak float64) {
	switch {
	case step.needAdditive() == nil:
		return max(s.Strong, s.StrongCommutative, s.StrongAdditive), max(s.Weak, s.WeakAdditive)
	case s.StrongCommutative > s.Strong && (len(step.DW) == 1 || step.needCommutative() == nil):
		return s.StrongCommutative, s.Weak
	}
	return s.Strong, s.Weak
}

var exact = Scheme{Name: "exact", Summary: "the model's own transition law, with no discretisation error", Applies: "built-in models"}

// All lists the built-in schemes.
func All() []Scheme {
	return []Scheme{exact, euler, milstein, taylor15, rao, srk15, weak2, heun, tamed, implicit}
}

// Named returns a built-in scheme.
func Named(name string) (Scheme, error) {
	var names []string
	for _, s := range All() {
		if s.Name == name {
			return s, nil
		}
		names = append(names, s.Name)
	}
	return Scheme{}, fault.Unknown("scheme", name, names)
}
