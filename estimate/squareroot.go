package estimate

import (
	"math"

	"pathwise.example/pathwise/internal/law"
)

// squareRoot is the process dz = (inflow − rate·z) dt + √v·√z dW. It is cir, the square of rayleigh,
// and, without inflow, mortality with beta = 0.5.
type squareRoot struct{ inflow, rate, v float64 }

// logLik sums the exact log-densities of z, or of its root if root is set.
func (q squareRoot) logLik(s Series, root bool) float64 {
	var total, h, decay, scale float64
	shape := 2 * q.inflow / q.v
	if !(shape >= 0 && isFinite(shape) && isFinite(q.rate)) {
		return math.NaN()
	}
	for i, x := range s.Values[1:] {
		if s.step(i) != h {
			h = s.step(i)
			decay, scale = math.Exp(-q.rate*h), q.v*growth(-q.rate, h)/2
		}
		from := s.Values[i]
		if root {
			from *= from
		}
		switch poisson := from * decay / scale; {
		case !isFinite(poisson) || !isFinite(scale):
			return math.NaN()
		case root:
			total += law.Rayleigh{Shape: shape, Rate: poisson, Scale: scale}.LogPDF(x)
		case x == 0:
			total -= poisson // the chance of absorption
		default:
			total += law.PoissonGamma{Shape: shape, Rate: poisson, Scale: scale}.LogPDF(x)
		}
	}
	return total
}

// sketch is a rough fit of a square-root process, and the scales on which to search around it.
type sketch struct {
	squareRoot
	level, drift    float64 // the mean of z, and the drift there
	rateSE, driftSE float64
	logSigmaSE      float64
}

// sketchSquareRoot regresses each step of z on its level. The inflow is made positive.
func (s Series) sketchSquareRoot(z []float64) (k sketch) {
	n, duration := len(z)-1, s.duration()
	for i := range n {
		k.level += z[i] * s.step(i) / duration
	}
	var spread, cross float64
	for i := range n {
		spread += (z[i] - k.level) * (z[i] - k.level) * s.step(i)
		cross += (z[i] - k.level) * (z[i+1] - z[i])
	}
	spread = max(spread, 1e-20*k.level*k.level*duration)
	k.drift = (z[n] - z[0]) / duration
	k.rate = -math.Log1p(max(cross/spread*s.meanStep(), -0.95)) / s.meanStep()
	k.inflow = k.drift + k.rate*k.level
	if k.inflow <= 0 {
		k.inflow, k.rate = 0, -k.drift/k.level
	}
	m := memo{rate: -k.rate}
	var squares, expected float64
	for i := range n {
		single, _ := m.at(s.step(i))
		miss := z[i+1] - z[i] - (k.inflow-k.rate*z[i])*single
		squares, expected = squares+miss*miss, expected+single*(z[i]*(1-k.rate*single)+k.inflow*single/2)
	}
	k.v = squares / expected // a mean of ratios would be ruled by the values nearest to 0
	k.rateSE, k.driftSE = math.Sqrt(k.v*k.level/spread), math.Sqrt(k.v*k.level/duration)
	k.logSigmaSE = 1 / math.Sqrt(2*float64(n))
	k.inflow = max(k.inflow, k.v/4)
	return k
}

// folded maps u to a value that is never negative, is start at u = 0, and moves there by about se for each unit of u.
func folded(u, start, se float64) float64 {
	root := math.Sqrt(start) + u*se/(2*math.Sqrt(start+se))
	return root * root
}

func (p *problem) rayleighSurface() surface {
	const a, b, sigma = 0, 1, 2
	z := make([]float64, len(p.Values))
	for i, x := range p.Values {
		z[i] = x * x
	}
	k := p.sketchSquareRoot(z)
	inflowSE := k.rateSE * k.level
	process := func(theta []float64) squareRoot {
		v := theta[sigma] * theta[sigma]
		return squareRoot{2*theta[a] + v, -2 * theta[b], 4 * v}
	}
	return surface{
		logLik: func(theta []float64) float64 { return process(theta).logLik(p.Series, true) },
		decode: func(u, theta []float64) {
			least := max(0, -2*p.held.or(a, 0)) * (1 + nearZero) // the domain is 2a + σ² > 0
			theta[sigma] = p.held.or(sigma, math.Sqrt(least+k.v/4*math.Exp(2*k.logSigmaSE*u[sigma])))
			v := theta[sigma] * theta[sigma]
			theta[a] = p.held.or(a, (folded(u[a], k.inflow, inflowSE)+v*(nearZero-1))/2)
			theta[b] = p.held.or(b, (k.drift+k.driftSE*u[b]-2*theta[a]-v)/(2*k.level)) // a and b pull against each other
		},
		edges: func(theta []float64) []edge {
			q := process(theta)
			switch {
			case p.held.isFree(a) && q.inflow < reached*min(inflowSE, 1000*q.v):
				return []edge{{a, nil, "a tends to −sigma²/2"}}
			case !p.held.isFree(a) && q.inflow < reached*q.v:
				return []edge{{sigma, nil, "sigma² tends to −2a"}}
			}
			return p.tooFast(q.rate, b, a, sigma)
		},
	}
}

func (p *problem) cirSurface() surface {
	const kappa, mean, sigma = 0, 1, 2
	k := p.sketchSquareRoot(p.Values)
	rate := p.held.or(kappa, max(k.rate, k.rateSE/4))
	inflow, inflowSE := max(k.drift+rate*k.level, k.v/4), k.rateSE*k.level
	return surface{
		logLik: func(theta []float64) float64 {
			return squareRoot{theta[kappa] * theta[mean], theta[kappa], theta[sigma] * theta[sigma]}.logLik(p.Series, false)
		},
		decode: func(u, theta []float64) {
			theta[sigma] = p.held.or(sigma, math.Sqrt(k.v)*math.Exp(k.logSigmaSE*u[sigma]))
			theta[kappa] = p.held.or(kappa, nearZero*k.rateSE+folded(u[kappa], rate, k.rateSE))
			theta[mean] = p.held.or(mean, (nearZero*k.driftSE+folded(u[mean], inflow, inflowSE))/theta[kappa])
		},
		edges: func(theta []float64) []edge {
			switch {
			case p.held.isFree(kappa) && theta[kappa] < reached*k.rateSE:
				return []edge{{kappa, []int{mean}, "kappa tends to 0 (the series does not revert)"}}
			case p.held.isFree(mean) && theta[kappa]*theta[mean] < reached*k.driftSE:
				return []edge{{mean, nil, "theta tends to 0"}}
			}
			return p.tooFast(theta[kappa], kappa, sigma)
		},
	}
}
