package model

import (
	"fmt"
	"math"

	"pathwise.example/pathwise/internal/fault"
)

// Nafidi, Rida and Achchab (2021).
var brodyModel = builtin{
	Info{"brody", "dX = p a b/(exp(b t) - a) X dt + sigma X dW", []string{"a", "b", "p", "sigma"}, "a, b, p, x0 > 0; a exp(-b t0) < 1"},
	func(p Params) (process, error) {
		for _, name := range []string{"a", "b", "p"} {
			if err := needPositive(name, p[name]); err != nil {
				return nil, fault.Input("brody needs %w", err)
			}
		}
		return proportional{brodyGrowth{p["a"], p["b"], p["p"]}, p["sigma"]}, nil
	},
}

type brodyGrowth struct{ a, b, p float64 }

// odds is w/(1-w) for w = a e^(-bt), the share of the growth that is still to come.
func (g brodyGrowth) odds(t expr) expr {
	w := exp(t.Scale(-g.b)).Scale(g.a)
	return w.Div(num(1).Sub(w))
}

func (g brodyGrowth) rate(t expr) expr { return g.odds(t).Scale(g.p * g.b) }

func (g brodyGrowth) integralExpr(t, span expr) expr {
	return log1p(g.odds(t).Mul(grownExpr(-g.b, span)).Scale(g.b)).Scale(g.p)
}

func (g brodyGrowth) integral(t, span float64) float64 {
	w := g.a * math.Exp(-g.b*t)
	return g.p * math.Log1p(-w*math.Expm1(-g.b*span)/(1-w))
}

func (g brodyGrowth) checkTime(t0 float64) error {
	if w := g.a * math.Exp(-g.b*t0); !(w < 1) {
		return fmt.Errorf("a exp(-b t0) below 1; got %v", w)
	}
	return nil
}
