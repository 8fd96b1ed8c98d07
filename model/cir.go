package model

import (
	"fmt"
	"math"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/internal/law"
)

var cirModel = builtin{
	Info{"cir", "dX = kappa (theta - X) dt + sigma sqrt(X) dW", []string{"kappa", "theta", "sigma"}, "kappa, theta, x0 ≥ 0"},
	func(p Params) (process, error) {
		if p["kappa"] < 0 || p["theta"] < 0 {
			return nil, fault.Input("cir needs kappa and theta of 0 or more; got %v and %v", p["kappa"], p["theta"])
		}
		return squareRoot{p["kappa"] * p["theta"], -p["kappa"], p["sigma"]}, nil
	},
}

// squareRoot is dX = (level + rate X) dt + σ√X dW. With a level of 0, the origin absorbs.
type squareRoot struct{ level, rate, sigma float64 }

// Noise below this size changes no result, and the shape of its gamma law could overflow.
const negligibleSigma = 1e-100

func (p squareRoot) noiseless() linear { return linear{p.level, p.rate, 0} }
func (p squareRoot) shape() float64    { return 2 * p.level / (p.sigma * p.sigma) }

func (p squareRoot) coefficients(x, t expr) (drift, diffusion expr) {
	drift, _ = p.noiseless().coefficients(x, t)
	return drift, x.Sqrt().Scale(p.sigma)
}

func (p squareRoot) domain() Domain {
	if p.level == 0 {
		return halfLine("absorb")
	}
	return halfLine("truncate")
}

func (p squareRoot) checkStart(x0, _ float64) error {
	if x0 < 0 {
		return fmt.Errorf("x0 of 0 or more; got %v", x0)
	}
	return nil
}

func (p squareRoot) transition(_ float64, in StepInputs) Transition {
	if p.sigma < negligibleSigma {
		return Transition{Next: p.noiseless().meanExpr(in)}
	}
	centre := exp(in.H.Scale(p.rate / 2)).Mul(in.State.Sqrt())
	return noncentral(p.shape(), centre, grownExpr(p.rate, in.H).Scale(p.sigma*p.sigma/2), in)
}

// noncentral draws scale × Gamma(shape + Poisson(centre²/scale)). From a shape of ½ on, a normal draw replaces the Poisson one.
func noncentral(shape float64, centre, scale expr, in StepInputs) Transition {
	if shape < 0.5 {
		return Transition{Next: scale.Mul(in.Gamma), Shape: shape, Count: centre.Mul(centre).Div(scale)}
	}
	moved := centre.Add(scale.Scale(0.5).Sqrt().Mul(in.Normal)).Collect(scale.Variables()...)
	if shape == 0.5 {
		return Transition{Next: moved.Mul(moved)}
	}
	return Transition{Next: moved.Mul(moved).Add(scale.Mul(in.Gamma)), Shape: shape - 0.5}
}

func (p squareRoot) law(x0, t0, t float64) Law {
	if p.sigma < negligibleSigma || x0 == 0 && p.level == 0 {
		return p.noiseless().law(x0, t0, t)
	}
	half := p.sigma * p.sigma / 2
	return law.PoissonGamma{Shape: p.shape(), Rate: x0 / (half * grown(-p.rate, t-t0)), Scale: half * grown(p.rate, t-t0)}
}

// survival is the price of a bond in the model of Cox, Ingersoll and Ross (1985), written in e^(-γ span) so as not to overflow.
func (p squareRoot) survival(r, x0, span float64) float64 {
	if p.sigma < negligibleSigma {
		return p.noiseless().survival(r, x0, span)
	}
	spread := 2 * r * p.sigma * p.sigma
	gamma := math.Sqrt(p.rate*p.rate + spread)
	sum, difference := gamma+p.rate, gamma-p.rate
	if p.rate > 0 {
		difference = spread / sum
	} else {
		sum = spread / difference
	}
	elapsed := grown(-gamma, span)
	exponent := -2 * r * x0 * elapsed / (difference*elapsed + 2*math.Exp(-gamma*span))
	if p.level != 0 {
		exponent -= p.shape() * (sum*span/2 + math.Log1p(-sum*elapsed/2))
	}
	return math.Exp(exponent)
}
