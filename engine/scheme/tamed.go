package scheme

import (
	"pathwise.example/pathwise/kernels"
	"pathwise.example/pathwise/model/formula"
)

// Hutzenthaler, Jentzen and Kloeden (2012). The drift moves a path by less than 1 in a step, however fast it grows.
var tamed = Scheme{
	Name: "tamed", Summary: "tamed Euler, for drifts that grow fast", Applies: "any noise", Strong: 0.5, Weak: 1, StrongAdditive: 1,
	Next: func(s Step) ([]expr, error) {
		next := make([]expr, len(s.X))
		for _, block := range s.blocks() {
			size := formula.Apply(kernels.Abs, s.collect(s.Drift[block[0]]))
			if len(block) > 1 {
				var squares expr
				for _, i := range block {
					a := s.collect(s.Drift[i])
					squares = formula.Apply(kernels.FMA, a, a, squares)
				}
				size = squares.Sqrt()
			}
			brake := formula.Apply(kernels.FMA, s.H, size, formula.Num(1))
			for _, i := range block {
				next[i] = s.addNoise(s.X[i].Add(s.Drift[i].Mul(s.H).Div(brake)), i)
			}
		}
		return next, nil
	},
}
