package model

import (
	"cmp"
	"math"
	"slices"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model/formula"
)

// A TileFunc computes coefficients for many paths at once: x[i][p] is component i of path p, and it fills out[k][p], which
// starts as 0. Several goroutines call it at the same time. It must treat each path by itself, and must not change or keep x.
type TileFunc func(t float64, x, out [][]float64)

// Funcs is an Itô equation given as Go functions. Schemes that need derivatives refuse it, and the results are the same
// on every CPU only if the functions' are.
type Funcs struct {
	Components []string // x if empty
	Noises     int      // 1 if zero
	Drift      TileFunc // out[i] is the drift of component i
	Diffusion  TileFunc // out[i*Noises+j] multiplies noise j in component i
	Noise      Noise    // Decay or Correlation, over the noises
}

// FromFuncs returns the model that the functions describe.
func FromFuncs(funcs Funcs) (*Model, error) {
	m := &Model{name: "custom", components: slices.Clone(funcs.Components), custom: &custom{opaque: true}}
	if len(m.components) == 0 {
		m.components = []string{"x"}
	}
	noises := cmp.Or(funcs.Noises, 1)
	if err := checkNames(m.components, nil); err != nil {
		return nil, err
	}
	if funcs.Drift == nil || funcs.Diffusion == nil || noises < 1 || noises > MaxComponents {
		return nil, fault.Input("a model from functions needs Drift, Diffusion, and from 1 to %d noises", MaxComponents)
	}
	c, t := m.custom, formula.Var("t")
	var x []expr
	for _, name := range m.components {
		x, c.domains, c.means = append(x, formula.Var(name)), append(c.domains, wholeLine), append(c.means, num(math.NaN()))
	}
	c.variances = c.means
	c.drift = (&formula.Func{Outputs: len(x), Run: funcs.Drift}).Call(t, x)
	c.diffusion = slices.Collect(slices.Chunk((&formula.Func{Outputs: len(x) * noises, Run: funcs.Diffusion}).Call(t, x), noises))
	if err := m.correlate(funcs.Noise); err != nil {
		return nil, err
	}
	return m, nil
}
