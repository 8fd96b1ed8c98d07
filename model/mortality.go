package model

import "pathwise.example/pathwise/internal/fault"

var mortalityModel = builtin{
	Info{"mortality", "dX = a X dt + sigma X^beta dW", []string{"a", "beta", "sigma"}, "beta is 0, 0.5 or 1; x0 > 0"},
	func(p Params) (process, error) {
		switch a, sigma := p["a"], p["sigma"]; p["beta"] {
		case 0:
			return normalIntensity{linear{0, a, sigma}}, nil
		case 0.5:
			return rootIntensity{squareRoot{0, a, sigma}}, nil
		case 1:
			return proportional{steadyGrowth(a), sigma}, nil
		}
		return nil, fault.Input("mortality needs beta of 0, 0.5 or 1; got %v (a custom model can have any other)", p["beta"])
	},
}

// An intensity starts above 0, wherever it may go from there.
type (
	normalIntensity struct{ linear }
	rootIntensity   struct{ squareRoot }
)

func (normalIntensity) checkStart(x0, _ float64) error { return needPositive("x0", x0) }
func (rootIntensity) checkStart(x0, _ float64) error   { return needPositive("x0", x0) }
