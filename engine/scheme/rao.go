package scheme

import (
	"cmp"
	"math"
)

// Rao, Borwankar and Ramkrishna (1974), as Gutiérrez, Gutiérrez-Sánchez and Nafidi (2006) print it. It is taylor15 with
// ∫W² ds = W Z - Z₃ in place of that integral's mean, and an independent normal draw standing in for Z₃.
var rao = Scheme{
	Name: "rao", Summary: "Rao, Borwankar and Ramkrishna", Applies: "additive noise", Strong: 1.5, Weak: 2,
	Next: func(s Step) ([]expr, error) {
		if err := cmp.Or(s.needDerivatives(), s.needAdditive()); err != nil {
			return nil, err
		}
		next, squared := eulerStep(s), s.H.Mul(s.H)
		for i, a := range s.Drift {
			change := a.Diff("t")
			for _, l := range s.used(a) {
				change = change.Add(s.Drift[l].Mul(a.Diff(s.Components[l])))
			}
			next[i] = next[i].Add(change.Mul(squared).Scale(0.5))
			for _, j := range s.movers(a) {
				slope := s.L(j, a)
				next[i] = next[i].Add(slope.Mul(s.DZ[j]))
				for _, k := range s.movers(slope) {
					integral := s.DW[j].Mul(s.DZ[k])
					if j == k {
						integral = integral.Sub(squared.Mul(s.Extra[j]).Scale(1 / math.Sqrt(12)))
					}
					next[i] = next[i].Add(s.L(k, slope).Mul(integral).Scale(0.5))
				}
			}
			for j, b := range s.Diffusion[i] {
				if b != (expr{}) {
					next[i] = next[i].Add(b.Diff("t").Mul(s.late(j)))
				}
			}
		}
		return next, nil
	},
}
