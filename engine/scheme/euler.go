package scheme

// Maruyama (1955).
var euler = Scheme{
	Name: "euler", Summary: "Euler-Maruyama", Applies: "any noise", Strong: 0.5, Weak: 1, StrongAdditive: 1,
	Next: func(s Step) ([]expr, error) { return eulerStep(s), nil },
}

func eulerStep(s Step) []expr {
	next := make([]expr, len(s.X))
	for i, x := range s.X {
		next[i] = s.addNoise(x.Add(s.Drift[i].Mul(s.H)), i)
	}
	return next
}

// addNoise adds Euler's noise terms for component i.
func (s Step) addNoise(sum expr, i int) expr {
	for j, b := range s.Diffusion[i] {
		if b != (expr{}) {
			sum = sum.Add(b.Mul(s.DW[j]))
		}
	}
	return sum
}
