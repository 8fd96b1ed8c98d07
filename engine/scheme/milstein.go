package scheme

import (
	"math"

	"pathwise.example/pathwise/internal/fault"
)

// Milstein (1975). Noises that do not commute would need Lévy areas.
var milstein = Scheme{
	Name: "milstein", Summary: "Milstein", Applies: "commutative noise", Strong: 1, Weak: 1,
	Next: func(s Step) ([]expr, error) {
		next := eulerStep(s)
		for i, row := range s.Diffusion {
			for k, b := range row {
				for j := 0; b != (expr{}) && j < len(row); j++ {
					slope := s.L(j, b)
					if slope == (expr{}) {
						continue
					}
					if !s.agree(slope, s.L(k, row[j])) {
						return nil, fault.Input("noises %d and %d do not commute in %s", min(j, k)+1, max(j, k)+1, s.Components[i])
					}
					next[i] = next[i].Add(slope.Mul(s.DW[j].Mul(s.DW[k]).Sub(s.H.Scale(s.Rho(j, k)))).Scale(0.5))
				}
			}
		}
		return next, nil
	},
}

// agree reports whether two expressions are the same function, by trying them at points of both signs and many sizes.
func (s Step) agree(f, g expr) bool {
	compared := f == g
	for trial := 0; f != g && trial < 60; trial++ {
		point := map[string]float64{"t": 0.37 * float64(1+trial*trial)}
		for i, name := range s.Components {
			_, spread := math.Modf(float64((trial+1)*(i+2)*(i+3)) / math.Phi)
			point[name] = (spread - float64(trial%3)/3) * math.Pow10(trial/3%7-3)
		}
		if a, b := f.Eval(point), g.Eval(point); !math.IsNaN(a - b) {
			if math.Abs(a-b) > 1e-9*math.Abs(a) {
				return false
			}
			compared = true
		}
	}
	return compared
}
