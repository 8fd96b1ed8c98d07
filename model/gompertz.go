package model

import "math"

// Gutiérrez, Nafidi and Gutiérrez Sánchez, on inference with continuous sampling.
var gompertzModel = builtin{
	Info{"gompertz", "dX = (alpha - beta ln X) X dt + sigma X dW", []string{"alpha", "beta", "sigma"}, "x0 > 0"},
	func(p Params) (process, error) { return gompertz{p["alpha"], p["beta"], p["sigma"]}, nil },
}

type gompertz struct{ alpha, beta, sigma float64 }

func (g gompertz) coefficients(x, _ expr) (drift, diffusion expr) {
	return x.Mul(num(g.alpha).Sub(log(x).Scale(g.beta))), x.Scale(g.sigma)
}

func (g gompertz) domain() Domain                 { return halfLine("absorb") }
func (g gompertz) noise() (rate, sigma float64)   { return -g.beta, g.sigma }
func (g gompertz) checkStart(x0, _ float64) error { return needPositive("x0", x0) }

func (g gompertz) transition(x0 float64, in StepInputs) Transition {
	level, _ := num(g.alpha).Sub(num(g.sigma * g.sigma / 2)).Sub(log(num(x0)).Scale(g.beta)).Constant()
	step := linear{level, -g.beta, g.sigma}.transition(0, in)
	step.Log = true
	return step
}

func (g gompertz) law(x0, t0, t float64) Law {
	level := g.alpha - g.sigma*g.sigma/2 - g.beta*math.Log(x0)
	return lognormalLaw(x0, level*grown(-g.beta, t-t0), g.sigma*g.sigma*grown(-2*g.beta, t-t0))
}
