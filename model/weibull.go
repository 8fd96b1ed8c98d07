package model

import "math"

// Nafidi, Bahij, Gutiérrez-Sánchez and Achchab (2020).
var weibullModel = builtin{
	Info{"weibull", "dX = (alpha/t - beta t^alpha) X dt + sigma X dW", []string{"alpha", "beta", "sigma"}, "t0, x0 > 0"},
	func(p Params) (process, error) {
		return proportional{weibullGrowth{p["alpha"], p["beta"]}, p["sigma"]}, nil
	},
}

type weibullGrowth struct{ alpha, beta float64 }

func (g weibullGrowth) hazard(t expr) expr { return t.Pow(num(g.alpha)).Scale(g.beta) }
func (g weibullGrowth) rate(t expr) expr   { return num(g.alpha).Div(t).Sub(g.hazard(t)) }

func (g weibullGrowth) integralExpr(t, span expr) expr {
	logRatio := log1p(span.Div(t))
	return logRatio.Scale(g.alpha).Sub(g.hazard(t).Mul(t, grownExpr(g.alpha+1, logRatio)))
}

func (g weibullGrowth) integral(t, span float64) float64 {
	logRatio := math.Log1p(span / t)
	return g.alpha*logRatio - g.beta*math.Pow(t, g.alpha)*t*grown(g.alpha+1, logRatio)
}

func (g weibullGrowth) checkTime(t0 float64) error { return needPositive("t0", t0) }
