package model

import (
	"slices"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/kernels"
	"pathwise.example/pathwise/model/formula"
)

// An Equation is dXᵢ = Drift[i] dt + Σⱼ Diffusion[i][j] dWⱼ in Itô's sense. Its variables are t and the components.
type Equation struct {
	Components  []string
	Drift       []formula.Expr
	Diffusion   [][]formula.Expr
	Correlation [][]float64 // of the Wⱼ; nil if they are independent
	Domains     []Domain
}

// Equation returns the model's equation, with the parameters' values in place.
func (m *Model) Equation() Equation {
	eq := m.equation()
	if m.custom != nil {
		eq.settleDomains()
	}
	return eq
}

func (m *Model) equation() Equation {
	eq := Equation{Components: m.Components(), Correlation: cloneMatrix(m.correlation)}
	if m.custom != nil {
		m.custom.fill(&eq, m.params)
		return eq
	}
	for i, p := range m.processes {
		drift, diffusion := p.coefficients(formula.Var(m.components[i]), formula.Var("t"))
		row := make([]expr, len(m.processes))
		row[i] = diffusion
		eq.Drift, eq.Diffusion, eq.Domains = append(eq.Drift, drift), append(eq.Diffusion, row), append(eq.Domains, p.domain())
	}
	return eq
}

func cloneMatrix(matrix [][]float64) (clone [][]float64) {
	for _, row := range matrix {
		clone = append(clone, slices.Clone(row))
	}
	return clone
}

// Replace returns the equation with expressions in place of variables in its coefficients.
func (eq Equation) Replace(values map[string]formula.Expr) Equation {
	rows := append([][]expr{eq.Drift}, eq.Diffusion...)
	for i := range rows {
		rows[i] = slices.Clone(rows[i])
		for j, e := range rows[i] {
			if e != (expr{}) {
				rows[i][j] = e.Replace(values)
			}
		}
	}
	eq.Drift, eq.Diffusion = rows[0], rows[1:]
	return eq
}

// Rho returns the correlation of noises j and k.
func (eq Equation) Rho(j, k int) float64 {
	switch {
	case j == k:
		return 1
	case eq.Correlation == nil:
		return 0
	}
	return eq.Correlation[j][k]
}

// Covariation returns the rate at which components i and l vary together: Σⱼₖ Diffusion[i][j] ρⱼₖ Diffusion[l][k].
func (eq Equation) Covariation(i, l int) formula.Expr {
	return eq.contract(i, l, func(b expr, k int) expr { return b.Mul(eq.Diffusion[l][k]) })
}

// contract sums ρⱼₖ term(Diffusion[i][j], k) over the noises j of component i and k of component l.
func (eq Equation) contract(i, l int, term func(b expr, k int) expr) (sum expr) {
	for j, b := range eq.Diffusion[i] {
		for k := 0; b != (expr{}) && k < len(eq.Diffusion[l]); k++ {
			if eq.Diffusion[l][k] != (expr{}) && eq.Rho(j, k) != 0 {
				sum = sum.Add(term(b, k).Scale(eq.Rho(j, k)))
			}
		}
	}
	return sum
}

// Correction returns how much component i's Itô drift exceeds its Stratonovich drift.
func (eq Equation) Correction(i int) (sum formula.Expr) {
	var used []string
	for _, b := range eq.Diffusion[i] {
		if b != (expr{}) {
			used = append(used, b.Variables()...)
		}
	}
	for l, name := range eq.Components {
		if slices.Contains(used, name) {
			sum = sum.Add(eq.contract(i, l, func(b expr, k int) expr { return b.Diff(name).Mul(eq.Diffusion[l][k]) }))
		}
	}
	return sum.Scale(0.5).Collect("t")
}

// Coefficients writes the Itô drift and diffusion of a one-dimensional model at the points (t[i], x[i]).
func (m *Model) Coefficients(drift, diffusion, t, x []float64) error {
	eq := m.equation()
	if len(eq.Components) != 1 || len(t) != len(x) || len(drift) != len(x) || len(diffusion) != len(x) {
		return fault.Input("coefficients need a model with one component, and slices of one length")
	}
	size := eq.Diffusion[0][0]
	if len(eq.Diffusion[0]) > 1 {
		size = eq.Covariation(0, 0).Sqrt()
	}
	// A Go function takes one time for all lanes, so it gets one point at a time.
	var scalars []string
	lanes := len(x)
	if m.custom != nil && m.custom.opaque {
		scalars, lanes = []string{"t"}, 1
	}
	program, err := formula.Compile(scalars, formula.Assignment{To: "#drift", Value: eq.Drift[0]}, formula.Assignment{To: "#diffusion", Value: size})
	set, _ := kernels.Select("auto") // always there
	rows := map[string][]float64{"#drift": drift, "#diffusion": diffusion, "t": t, eq.Components[0]: x}
	for from := 0; err == nil && from < len(x); from += lanes {
		program.Bind(set, lanes, func(name string) []float64 { return rows[name][from:] }).Run(t[from:][:len(scalars)]...)
	}
	return err
}
