package model

var gbmModel = builtin{
	Info{"gbm", "dX = a X dt + sigma X dW", []string{"a", "sigma"}, "x0 > 0"},
	func(p Params) (process, error) { return proportional{steadyGrowth(p["a"]), p["sigma"]}, nil },
}

type steadyGrowth float64

func (a steadyGrowth) rate(expr) expr                   { return num(float64(a)) }
func (a steadyGrowth) integralExpr(_, span expr) expr   { return span.Scale(float64(a)) }
func (a steadyGrowth) integral(_, span float64) float64 { return float64(a) * span }
func (a steadyGrowth) checkTime(float64) error          { return nil }
