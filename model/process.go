package model

import (
	"fmt"
	"math"

	"pathwise.example/pathwise/internal/law"
	"pathwise.example/pathwise/kernels"
	"pathwise.example/pathwise/model/formula"
)

// A process is a one-dimensional built-in model with values for its parameters.
//
// Its expressions feed simulated values, so their constants are folded by package formula, which rounds the same way on
// every CPU. Its law is written apart from them, so that comparing the two is a real check.
type process interface {
	coefficients(x, t expr) (drift, diffusion expr)
	domain() Domain
	checkStart(x0, t0 float64) error
	transition(x0 float64, in StepInputs) Transition
	law(x0, t0, t float64) Law
}

// A gaussian process, or its logarithm, has the form dY = (c(t) + rate Y) dt + sigma dW.
type gaussian interface {
	noise() (rate, sigma float64)
}

type expr = formula.Expr

func num(x float64) expr { return formula.Num(x) }
func exp(e expr) expr    { return formula.Apply(kernels.Exp, e) }
func log(e expr) expr    { return formula.Apply(kernels.Log, e) }
func log1p(e expr) expr  { return formula.Apply(kernels.Log1p, e) }

// Below this size a rate changes no result, and dividing by it would lose digits.
const negligibleRate = 1e-200

// grown returns the integral of e^(rate s) for s from 0 to span.
func grown(rate, span float64) float64 {
	if math.Abs(rate) < negligibleRate {
		return span
	}
	return math.Expm1(rate*span) / rate
}

// grownExpr is grown for expressions.
func grownExpr(rate float64, span expr) expr {
	if math.Abs(rate) < negligibleRate {
		return span
	}
	return formula.Apply(kernels.Expm1, span.Scale(rate)).Div(num(rate))
}

func needPositive(name string, value float64) error {
	if value <= 0 {
		return fmt.Errorf("%s above 0; got %v", name, value)
	}
	return nil
}

// lognormalLaw is the law of x0 e^Y, for a normal Y.
func lognormalLaw(x0, mean, variance float64) Law {
	if variance == 0 {
		return law.Point{X: x0 * math.Exp(mean)}
	}
	return law.LogNormal{Mu: math.Log(x0) + mean, Var: variance}
}
