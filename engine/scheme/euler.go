package scheme

// Maruyama (1955).
var euler = Scheme{
	Name: "euler", Summary: "Euler-Maruyama", Applies: "any noise", Strong: 0.5, Weak: 1,
	Next: func(s Step) ([]expr, error) { return eulerStep(s), nil },
}

func eulerStep(s Step) []expr {
	next := make([]expr, len(s.X))
	for i, x := range s.X {
		next[i] = x.Add(s.Drift[i].Mul(s.H))
		for j, b := range s.Diffusion[i] {
			next[i] = next[i].Add(b.Mul(s.DW[j]))
		}
	}
	return next
}
