package model

// proportional is dX = g(t) X dt + σX dW, the form of gbm, brody and weibull.
type proportional struct {
	growth
	sigma float64
}

// A growth is the rate g(t), with its integral over a span from t.
type growth interface {
	rate(t expr) expr
	integralExpr(t, span expr) expr
	integral(t, span float64) float64
	checkTime(t0 float64) error
}

func (p proportional) coefficients(x, t expr) (drift, diffusion expr) {
	return p.rate(t).Mul(x), x.Scale(p.sigma)
}

func (p proportional) domain() Domain               { return halfLine("absorb") }
func (p proportional) noise() (rate, sigma float64) { return 0, p.sigma }

func (p proportional) checkStart(x0, t0 float64) error {
	if err := needPositive("x0", x0); err != nil {
		return err
	}
	return p.checkTime(t0)
}

func (p proportional) transition(_ float64, in StepInputs) Transition {
	shift := p.integralExpr(in.T, in.H).Sub(in.H.Scale(p.sigma * p.sigma / 2))
	return Transition{Log: true, Next: in.State.Add(shift, in.H.Sqrt().Scale(p.sigma).Mul(in.Normal))}
}

func (p proportional) law(x0, t0, t float64) Law {
	variance := p.sigma * p.sigma * (t - t0)
	return lognormalLaw(x0, p.integral(t0, t-t0)-variance/2, variance)
}
