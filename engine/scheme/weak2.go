package scheme

import "math"

// The simplified weak Taylor scheme of Kloeden and Platen (1992), section 14.2, with normal increments.
var weak2 = Scheme{
	Name: "weak2", Summary: "simplified weak Taylor", Applies: "any noise", Strong: 0.5, Weak: 2, StrongCommutative: 1,
	Next: func(s Step) ([]expr, error) {
		if err := s.needDerivatives(); err != nil {
			return nil, err
		}
		next, half, commutative := milsteinStep(s), s.H.Scale(0.5), s.needCommutative() == nil
		for i, a := range s.Drift {
			next[i] = next[i].Add(s.L0(a).Mul(s.H, half))
			for _, j := range s.movers(a) {
				next[i] = next[i].Add(s.L(j, a).Mul(half, s.DW[j]))
			}
			for k, b := range s.Diffusion[i] {
				if b == (expr{}) {
					continue
				}
				next[i] = next[i].Add(s.L0(b).Mul(half, s.DW[k]))
				for _, j := range s.movers(b) {
					if j != k && !commutative {
						next[i] = next[i].Add(s.L(j, b).Mul(s.mockArea(j, k)))
					}
				}
			}
		}
		return s.eulerNearCusps(next), nil
	},
}

// mockArea has the mean and the covariances of the Lévy area of noises j and k, which is all that weak order 2 asks.
func (s Step) mockArea(j, k int) expr {
	return s.DW[j].Mul(s.Extra[k]).Sub(s.DW[k].Mul(s.Extra[j])).Mul(s.H.Sqrt().Scale(1 / math.Sqrt(8)))
}
