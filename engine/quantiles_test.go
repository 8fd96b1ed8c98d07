package engine

import (
	"math"
	"slices"
	"testing"

	"pathwise.example/pathwise/model"
)

func hardLaws() map[string]Config {
	laws := map[string]Config{
		"narrow":      {Model: gbm(0.05, 0.001), X0: []float64{100}},
		"heavy tail":  {Model: gbm(0.05, 9), X0: []float64{1}},
		"atom at 0":   {Model: mortality(0.5, 0.16), X0: []float64{0.01}},
		"around 0":    {Model: builtin("ou", model.Params{"kappa": 1, "theta": 0, "sigma": 1}), X0: []float64{0}},
		"power law":   {Model: builtin("rayleigh", model.Params{"a": -0.49, "b": -0.5, "sigma": 1}), X0: []float64{1}},
		"three atoms": {Model: custom("0", "3"), X0: []float64{1e16}},
	}
	for name, c := range laws {
		c.T1, c.Steps, c.At, c.Quantiles = 1, 1, []float64{1}, []float64{1e-4, 0.025, 0.4435, 0.5, 0.975, 0.9999}
		laws[name] = c
	}
	return laws
}

func TestQuantilesAgainstSortedPaths(t *testing.T) {
	for name, config := range hardLaws() {
		for _, config.Paths = range []uint64{3000, 5000, 700_001} {
			sorted := slices.Sorted(slices.Values(finalValues(t, config)))
			config.ExactQuantiles = false
			streamed := run(t, config)
			config.ExactQuantiles = true
			exact := run(t, config)
			for _, p := range config.Quantiles {
				want := sorted[int(math.Ceil(p*float64(len(sorted))-1e-9))-1]
				if got := last(t, exact, "x", "quantile", p).Value; got != want {
					t.Errorf("%s, %d paths: exact quantile %v is %v, want %v", name, config.Paths, p, got, want)
				}
				if got := last(t, streamed, "x", "quantile", p); got.Value != want && !(math.Abs(got.Value-want) <= got.SE/10) {
					t.Errorf("%s, %d paths: quantile %v is %v ± %v, want %v", name, config.Paths, p, got.Value, got.SE, want)
				}
			}
		}
	}
}

func TestQuantilesOfAHundredMillionPaths(t *testing.T) {
	if !long() {
		t.Skip("set PATHWISE_LONG=1")
	}
	for _, name := range []string{"narrow", "heavy tail", "atom at 0"} {
		config, passes := hardLaws()[name], 0
		config.Paths, config.Progress = 1e8, func(done, total uint64) {
			if done == total {
				passes++
			}
		}
		streamed := run(t, config)
		if passes != 1 {
			t.Errorf("%s took %d passes", name, passes)
		}
		config.ExactQuantiles = true
		exact := run(t, config)
		for _, p := range config.Quantiles {
			got, want := last(t, streamed, "x", "quantile", p), last(t, exact, "x", "quantile", p).Value
			if !(math.Abs(got.Value-want) <= got.SE/10) || got.Verdict != Pass {
				t.Errorf("%s: %+v, want %v", name, got, want)
			}
		}
	}
}
