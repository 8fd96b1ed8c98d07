package estimate

import (
	"cmp"
	"math"
	"slices"
)

// eulerLogLik takes each step as normal, with the drift and diffusion frozen at its start.
func (p *problem) eulerLogLik() func(theta []float64) float64 {
	n := len(p.Times) - 1
	drift, diffusion := make([]float64, n), make([]float64, n)
	return func(theta []float64) float64 {
		m, err := p.build(theta)
		if err != nil || m.Coefficients(drift, diffusion, p.Times[:n], p.Values[:n]) != nil {
			return math.NaN()
		}
		total := 0.0
		for i := range n {
			h := p.step(i)
			miss, variance := p.Values[i+1]-p.Values[i]-drift[i]*h, diffusion[i]*diffusion[i]*h
			total += math.Log(2*math.Pi*variance) + miss*miss/variance
		}
		return -total / 2
	}
}

// customSurface measures each parameter from its starting value, in units of that value.
func (p *problem) customSurface() surface {
	params := p.Custom.Params()
	start, unit := make([]float64, len(p.names)), make([]float64, len(p.names))
	for i, name := range p.names {
		start[i], unit[i] = params[name], cmp.Or(math.Abs(params[name]), 1)
	}
	return surface{
		decode: func(u, theta []float64) {
			for i := range start {
				theta[i] = p.held.or(i, start[i]+unit[i]*u[i])
			}
		},
		// Most parameters are a level or a rate. One that starts far from its size can send the search off to infinity.
		restarts: func() (starts [][]float64) {
			for _, i := range p.held.free() {
				for _, size := range []float64{slices.Max(p.Values), slices.Min(p.Values), 1 / p.duration()} {
					u := make([]float64, len(start))
					u[i] = (size - start[i]) / unit[i]
					starts = append(starts, u)
				}
			}
			return starts
		},
		review: func(theta []float64, r *Result) { p.restoreSigns(start, theta, r) },
	}
}

// restoreSigns gives a parameter the sign it started with, if the likelihood cannot tell: sigma and −sigma are the same model.
func (p *problem) restoreSigns(start, theta []float64, r *Result) {
	logLik := p.eulerLogLik()
	for i := range theta {
		flipped := slices.Clone(theta)
		flipped[i] = -theta[i]
		if !p.held.isFree(i) || theta[i]*start[i] >= 0 || logLik(flipped) != r.LogLik {
			continue
		}
		if m, err := p.build(flipped); err == nil {
			e := &r.Parameters[i]
			r.Model, theta, e.Value, e.Lower, e.Upper = m, flipped, -e.Value, -e.Upper, -e.Lower
		}
	}
}
