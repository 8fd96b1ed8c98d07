package model

import (
	"math"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/internal/law"
)

// Gutiérrez, Gutiérrez-Sánchez and Nafidi (2006).
var rayleighModel = builtin{
	Info{"rayleigh", "dX = (a/X + b X) dt + sigma dW", []string{"a", "b", "sigma"}, "a > -sigma²/2; x0 > 0"},
	func(p Params) (process, error) {
		r := rayleigh{p["a"], p["b"], p["sigma"]}
		if r.a < 0 && !(r.shape() > 0) {
			return nil, fault.Input("rayleigh needs a above -sigma²/2 = %v; got %v", 0-r.sigma*r.sigma/2, r.a)
		}
		return r, nil
	},
}

// rayleigh's square is a square-root process.
type rayleigh struct{ a, b, sigma float64 }

func (r rayleigh) shape() float64 { return r.a/(r.sigma*r.sigma) + 0.5 }

func (r rayleigh) coefficients(x, _ expr) (drift, diffusion expr) {
	return num(r.a).Div(x).Add(x.Scale(r.b)), num(r.sigma)
}

func (r rayleigh) domain() Domain                 { return halfLine("reflect") }
func (r rayleigh) checkStart(x0, _ float64) error { return needPositive("x0", x0) }

func (r rayleigh) transition(_ float64, in StepInputs) Transition {
	centre, elapsed := exp(in.H.Scale(r.b)).Mul(in.State), grownExpr(2*r.b, in.H)
	step := Transition{Next: centre.Mul(centre).Add(elapsed.Scale(2 * r.a))}
	if r.sigma >= negligibleSigma {
		step = noncentral(r.shape(), centre, elapsed.Scale(2*r.sigma*r.sigma), in)
	}
	step.Next = step.Next.Collect(elapsed.Variables()...).Sqrt()
	return step
}

func (r rayleigh) law(x0, t0, t float64) Law {
	span, twice := t-t0, 2*r.sigma*r.sigma
	if r.sigma < negligibleSigma {
		return law.Point{X: math.Hypot(x0*math.Exp(r.b*span), math.Sqrt(2*r.a*grown(2*r.b, span)))}
	}
	return law.Rayleigh{Shape: r.shape(), Rate: x0 * x0 / (twice * grown(-2*r.b, span)), Scale: twice * grown(2*r.b, span)}
}
