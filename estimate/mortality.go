package estimate

import (
	"context"
	"math"
	"slices"
)

// The order of mortality's parameters.
const (
	mortalityA = iota
	mortalityBeta
	mortalitySigma
)

// fitEachPower fits mortality with each beta that the series allows, and keeps the most likely.
func (p *problem) fitEachPower(ctx context.Context) (best *Result, err error) {
	for _, beta := range []float64{0.5, 1, 0} {
		one := *p
		one.held = slices.Clone(p.held)
		one.held[mortalityBeta] = beta
		var r *Result
		if r, err = one.fit(ctx); err != nil {
			continue
		}
		if best == nil || r.LogLik > best.LogLik {
			best = r
		}
		if p.Values[len(p.Values)-1] == 0 {
			break // only beta = 0.5 gives a zero any probability
		}
	}
	if best == nil {
		return nil, err
	}
	if best.Parameters[mortalityBeta].Fixed = false; best.Status == Fixed {
		best.Status = Converged
	}
	best.score()
	best.note("beta is the most likely of 0, 0.5 and 1, and the standard errors take it as given")
	return best, nil
}

func (p *problem) mortalitySurface() surface {
	switch p.held[mortalityBeta] {
	case 0:
		return p.additiveMortalitySurface()
	case 1:
		return p.gbmSurface(mortalitySigma)
	}
	k := p.sketchSquareRoot(p.Values)
	start := math.Log1p(max(k.drift/k.level*p.meanStep(), -0.95)) / p.meanStep()
	return surface{
		logLik: func(theta []float64) float64 {
			return squareRoot{0, -theta[mortalityA], theta[mortalitySigma] * theta[mortalitySigma]}.logLik(p.Series, false)
		},
		decode: func(u, theta []float64) {
			theta[mortalityA] = p.held.or(mortalityA, start+u[mortalityA]*k.driftSE/k.level)
			theta[mortalityBeta] = 0.5
			theta[mortalitySigma] = p.held.or(mortalitySigma, math.Sqrt(k.v)*math.Exp(k.logSigmaSE*u[mortalitySigma]))
		},
	}
}

func (p *problem) additiveMortalitySurface() surface {
	g := p.newGaussian(-1, mortalitySigma, 0, func(theta []float64, steps []transition) float64 {
		p.reverting(p.Values, -theta[mortalityA], false, steps)
		return 1
	})
	top := fastest / p.shortestStep()
	return surface{
		logLik: g.logLik,
		decode: func(u, theta []float64) {
			theta[mortalityA], theta[mortalityBeta] = p.held.or(mortalityA, max(math.Sinh(u[mortalityA])/p.duration(), -top)), 0
			g.complete(u, theta)
		},
		scan:  func() [][]float64 { return line(3, mortalityA, -math.Asinh(top*p.duration()), 4, 0.5) },
		edges: func(theta []float64) []edge { return p.tooFast(-theta[mortalityA], mortalityA, mortalitySigma) },
	}
}
