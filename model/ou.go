package model

import (
	"math"

	"pathwise.example/pathwise/internal/law"
)

var ouModel = builtin{
	Info{"ou", "dX = kappa (theta - X) dt + sigma dW", []string{"kappa", "theta", "sigma"}, "any"},
	func(p Params) (process, error) { return linear{p["kappa"] * p["theta"], -p["kappa"], p["sigma"]}, nil },
}

// linear is dX = (level + rate X) dt + σ dW.
type linear struct{ level, rate, sigma float64 }

func (p linear) coefficients(x, _ expr) (drift, diffusion expr) {
	return num(p.level).Add(x.Scale(p.rate)), num(p.sigma)
}

func (p linear) domain() Domain                { return wholeLine }
func (p linear) noise() (rate, sigma float64)  { return p.rate, p.sigma }
func (p linear) checkStart(_, _ float64) error { return nil }

func (p linear) meanExpr(in StepInputs) expr {
	return exp(in.H.Scale(p.rate)).Mul(in.State).Add(grownExpr(p.rate, in.H).Scale(p.level))
}

func (p linear) transition(_ float64, in StepInputs) Transition {
	return Transition{Next: p.meanExpr(in).Add(grownExpr(2*p.rate, in.H).Sqrt().Scale(p.sigma).Mul(in.Normal))}
}

func (p linear) mean(x0, span float64) float64 {
	return x0*math.Exp(p.rate*span) + p.level*grown(p.rate, span)
}

func (p linear) law(x0, t0, t float64) Law {
	if variance := p.sigma * p.sigma * grown(2*p.rate, t-t0); variance > 0 {
		return law.Normal{Mu: p.mean(x0, t-t0), Var: variance}
	}
	return law.Point{X: p.mean(x0, t-t0)}
}

func (p linear) survival(r, x0, span float64) float64 {
	// lag is ∫grown and spread is ∫grown², in units of span² and span³. Their closed forms cancel for small y.
	y := p.rate * span
	lag := (grown(y, 1) - 1) / y
	spread := (1 - 2*grown(y, 1) + grown(2*y, 1)) / (y * y)
	if math.Abs(y) < 1 {
		lag, spread = 0, 0
		for n, term := 2.0, 0.5; n < 30; n, term = n+1, term*y/(n+1) {
			lag, spread = lag+term, spread+term*(math.Exp2(n)-2)/(n+1)
		}
	}
	mean := x0*grown(p.rate, span) + p.level*span*span*lag
	return math.Exp(-r*mean + r*r*p.sigma*p.sigma*span*span*span*spread/2)
}
