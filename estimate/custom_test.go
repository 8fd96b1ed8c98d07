package estimate

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"pathwise.example/pathwise/model"
)

func custom(t *testing.T, drift, diffusion string, start model.Params) Config {
	t.Helper()
	m, err := model.Custom(model.System{Components: []model.Component{{Drift: drift, Diffusion: diffusion}}, Params: start})
	if err != nil {
		t.Fatal(err)
	}
	return Config{Custom: m}
}

func TestACustomModelIsFittedFromPoorStarts(t *testing.T) {
	for _, s := range []Series{references(t)[1].Series, female.fitted(t)} {
		for name, c := range map[string]struct{ drift, diffusion, first, second string }{
			"ou":       {"kappa*(theta-x)", "sigma", "kappa", "theta"},
			"cir":      {"kappa*(theta-x)", "sigma*sqrt(x)", "kappa", "theta"},
			"gompertz": {"alpha*x-beta*x*log(x)", "sigma*x", "alpha", "beta"},
			"rayleigh": {"a/x+b*x", "sigma", "a", "b"},
		} {
			want := mustFit(t, s, Config{Model: name, Method: Euler})
			for _, start := range []float64{1, 0.01, 30} {
				r := mustFit(t, s, custom(t, c.drift, c.diffusion, model.Params{c.first: start, c.second: start, "sigma": start}))
				says(t, r, Converged, "")
				for _, w := range want.Parameters {
					got, _ := r.Parameter(w.Name)
					near(t, fmt.Sprint(name, " from ", start, ": ", w.Name), got.Value, w.Value, 1e-3*w.SE)
					near(t, fmt.Sprint(name, " from ", start, ": se of ", w.Name), got.SE, w.SE, 5e-3*w.SE)
				}
			}
		}
	}
}

func TestRedundantParametersAreNotIdentified(t *testing.T) {
	for _, drift := range []string{"a*b*x", "(a+b)*x", "a*x+0*b"} {
		r := mustFit(t, female.fitted(t), custom(t, drift, "sigma*x", model.Params{"a": 0.1, "b": 0.2, "sigma": 0.1}))
		if says(t, r, NotIdentified, "flat"); !math.IsNaN(r.Parameters[0].SE) {
			t.Errorf("%s: got %+v", drift, r.Parameters)
		}
	}
}

// The same model with x rescaled has an almost straight ridge, and must give the same exponent.
func TestAFactorAgainstAnExponentIsIdentified(t *testing.T) {
	start := model.Params{"k": 1, "m": 50, "s": 1, "g": 0}
	r := mustFit(t, female.whole(t), custom(t, "k*(m-x)", "s*x^g", start))
	says(t, r, Converged, "")
	got, _ := r.Parameter("g")
	want, _ := mustFit(t, female.whole(t), custom(t, "k*(m-x)", "s*(x/74)^g", start)).Parameter("g")
	near(t, "g", got.Value, want.Value, 1e-3*want.SE)
	near(t, "se of g", got.SE, want.SE, 5e-3*want.SE)
}

func TestAnImpossibleStartIsRefused(t *testing.T) {
	_, err := Fit(t.Context(), female.fitted(t), custom(t, "0", "sqrt(-c*c)", model.Params{"c": 1}))
	if err == nil || !strings.Contains(err.Error(), "starting values") {
		t.Errorf("got %v", err)
	}
}

func TestTheSimulatedTrendMeetsTheClosedForm(t *testing.T) {
	const a, sigma = 0.1, 0.2
	c := custom(t, "a*x", "sigma*x", model.Params{"a": 1, "sigma": 1})
	c.Fix = model.Params{"a": a, "sigma": sigma}
	rows, err := mustFit(t, counting(1, 3), c).Trend(t.Context(), counting(1, 3, math.NaN(), math.NaN()))
	if err != nil {
		t.Fatal(err)
	}
	spread, root := sigma*math.Sqrt(3), math.Sqrt(trendPaths)
	const quantileSE = 2.67 // √(p(1−p))/φ(1.96), for one path
	near(t, "log trend", math.Log(rows[3].ETF), 3*a, 4*spread/root)
	near(t, "log conditional trend", math.Log(rows[3].ECTF/3), 2*a, 4*spread/root)
	near(t, "log lower bound", math.Log(rows[3].Lower), 3*(a-sigma*sigma/2)-1.96*spread, 4*quantileSE*spread/root)
}
