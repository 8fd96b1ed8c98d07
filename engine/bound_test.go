package engine

import (
	"math"
	"strings"
	"testing"

	"pathwise.example/pathwise/model"
)

func cir(kappa, theta, sigma float64) *model.Model {
	return builtin("cir", model.Params{"kappa": kappa, "theta": theta, "sigma": sigma})
}

func bessel(a float64) *model.Model {
	return builtin("rayleigh", model.Params{"a": a, "b": 0, "sigma": 1})
}

func wantNote(t *testing.T, r *Result, text string, want bool) {
	t.Helper()
	if strings.Contains(strings.Join(r.Notes, "\n"), text) != want {
		t.Errorf("a note with %q should be there: %v; got %q", text, want, r.Notes)
	}
}

func TestABoundThatTheEquationCannotReachIsNeverHit(t *testing.T) {
	for _, m := range []*model.Model{cir(0.5, 0.04, 0.19), cir(0.5, 0.04, 0.2), bessel(0.6), bessel(0.5)} {
		config := Config{Model: m, X0: []float64{0.04}, T1: 30, Steps: 50, Lower: new(0.0), Extremes: true, CDF: []float64{0}, Paths: 5000}
		r := run(t, config)
		within(t, last(t, r, "x", "hit_probability", 0), 0, 0)
		within(t, last(t, r, "x_min", "cdf", 0), 0, 0)
		wantNote(t, r, "never takes", false)
	}
	config := Config{Model: cir(0.5, 0.04, 0.19), X0: []float64{0.04}, T1: 30, Steps: 50, Lower: new(0.0), Scheme: named("euler"), Paths: 1000}
	wantNote(t, run(t, config), "never takes x to 0", true)
	for _, config.Model = range []*model.Model{cir(0.5, 0.04, 0.21), bessel(0.4)} {
		wantNote(t, run(t, config), "only rough", true)
	}
}

// The Bessel process of dimension 3 ever falls from x0 to m with the chance m/x0, and its bridge is Brownian motion's, kept above 0.
func TestTheMinimumOfABesselProcess(t *testing.T) {
	r := run(t, Config{Model: bessel(1), X0: []float64{1}, T1: 1e12, Steps: 1, Lower: new(0.3), Extremes: true, Paths: 100_000})
	within(t, last(t, r, "x", "hit_probability", 0.3), 0.3, 0)
	within(t, last(t, r, "x_min", "mean", 0), 0.5, 0)
}

func TestThePolicyDoesNotChangeAFirstPassage(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		for _, policy := range []string{"absorb", "reflect", "truncate"} {
			line, config := model.Component{Drift: "0", Diffusion: "1"}, Config{X0: []float64{0}, T1: 1, Steps: 4, Boundary: policy, Extremes: true, Paths: 100_000}
			other := "x_min"
			if sign > 0 {
				line.Upper, config.Upper = &sign, &sign
			} else {
				line.Lower, config.Lower, other = &sign, &sign, "x_max"
			}
			config.Model = must(model.Custom(model.System{Components: []model.Component{line}}))
			within(t, last(t, run(t, config), "x", "hit_probability", sign), 2*normal.CDF(-1), 0)

			// Nearly every path is absorbed in its first step, and must have no extremes after that.
			if line.Drift = "100*side"; policy == "absorb" {
				config.Model = must(model.Custom(model.System{Components: []model.Component{line}, Params: model.Params{"side": sign}}))
				config.T1, config.Steps, config.Paths = 100, 100, 1000
				if far := last(t, run(t, config), other, "mean", 0).Value; math.Abs(far) > 0.5 {
					t.Errorf("absorbed paths wander on to %v", far)
				}
			}
		}
	}
	r := run(t, Config{Model: bessel(0), X0: []float64{1}, T1: 1, Steps: 1, Lower: new(0.1), Paths: 100_000})
	within(t, last(t, r, "x", "hit_probability", 0.1), 2*normal.CDF(-0.9), 0)
}

func TestTheMinimumAgreesWithAnAtomAtZero(t *testing.T) {
	r := run(t, Config{Model: mortality(0.5, 0.05), X0: []float64{0.01}, T1: 20, Steps: 20, Extremes: true, Paths: 50_000})
	within(t, last(t, r, "x_min", "cdf", 0), 0.44847559007822865, 0)
}

func TestCoarseGridsAreNoted(t *testing.T) {
	ou := builtin("ou", model.Params{"kappa": 5, "theta": 0, "sigma": 1})
	for _, c := range []struct {
		note string
		Config
	}{
		{"change too much", Config{Model: ou, X0: []float64{0}, T1: 10, Upper: new(1.2)}},
		{"change too much", Config{Model: custom("0", "0.4*x"), X0: []float64{1}, T1: 10, Extremes: true}},
		{"change too much", Config{Model: custom("0", "1 + t"), X0: []float64{1}, T1: 10, Lower: new(0.0)}},
		{"trapezoid rule errs", Config{Model: mortality(1, 0.05), X0: []float64{0.01}, T1: 40, Survival: true}},
		{"trapezoid rule errs", Config{Model: gbm(1, 0.01), X0: []float64{1}, T1: 3, Average: true}},
	} {
		c.Paths, c.Steps = 4000, 5
		wantNote(t, run(t, c.Config), c.note, true)
		c.Steps = 1000
		wantNote(t, run(t, c.Config), c.note, false)
	}
	wantNote(t, run(t, Config{Model: gbm(0.1, 1), X0: []float64{1}, T1: 5, Steps: 1, Extremes: true, Paths: 1000}), "change too much", false)
	wantVerdict(t, run(t, Config{Model: mortality(0, 0.0005), X0: []float64{0.01}, T1: 40, Steps: 4, Survival: true, Paths: 1000}), Inconclusive)
}
