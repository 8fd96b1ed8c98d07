package model

import (
	"slices"

	"pathwise.example/pathwise/model/formula"
)

// StepInputs are the variables that one component's exact step is written in.
type StepInputs struct {
	T, H   formula.Expr // the step's start and length
	State  formula.Expr
	Normal formula.Expr // a standard normal draw
	Gamma  formula.Expr // a gamma draw of unit scale, whose shape is Shape plus a Poisson draw of mean Count
}

// A Transition steps one component with no discretisation error.
type Transition struct {
	// Log says that the state is ln(x/x0). Otherwise it is x.
	Log   bool
	Next  formula.Expr
	Shape float64
	Count formula.Expr
}

// HasExact reports whether the model can be stepped exactly.
func (m *Model) HasExact() bool {
	return m.custom == nil && (m.correlation == nil || m.isGaussian())
}

func (m *Model) isGaussian() bool {
	return m.custom == nil && !slices.ContainsFunc(m.processes, func(p process) bool { _, ok := p.(gaussian); return !ok })
}

// Transition returns the exact step of a component that started at x0. The model must have one.
func (m *Model) Transition(component int, x0 float64, in StepInputs) Transition {
	return m.processes[component].transition(x0, in)
}

// StepCorrelation returns the correlation of the normal draws in an exact step of length h, or nil if they are
// independent. It is weaker than that of the noises where the components grow at different rates.
func (m *Model) StepCorrelation(h float64) [][]float64 {
	if !m.isGaussian() {
		return nil
	}
	integral := func(rate float64) float64 { value, _ := grownExpr(rate, num(h)).Constant(); return value }
	root := func(x float64) float64 { value, _ := num(x).Sqrt().Constant(); return value }
	matrix := cloneMatrix(m.correlation)
	for i, row := range matrix {
		a, _ := m.processes[i].(gaussian).noise()
		for j := range i {
			if b, _ := m.processes[j].(gaussian).noise(); a != b {
				row[j] *= min(1, integral(a+b)/(root(integral(a+a))*root(integral(b+b))))
				matrix[j][i] = row[j]
			}
		}
	}
	return matrix
}
