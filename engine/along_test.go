package engine

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"pathwise.example/pathwise/model"
)

var normal = distuv.UnitNormal

func TestSurvivalMeetsTheReferenceValues(t *testing.T) {
	for _, c := range []struct{ beta, sigma, t1, want float64 }{
		{0, 0.0005, 20, 0.61091588542617780}, {0.5, 0.01, 20, 0.61462231586602835}, {0.5, 0.05, 20, 0.69694192251174699},
		{0.5, 1e-7, 30, 0.28567597997427631}, {1, 0.05, 20, 0.61187453259820234},
	} {
		r := run(t, Config{Model: mortality(c.beta, c.sigma), X0: []float64{0.01}, T1: c.t1, Steps: 100, Survival: true, Paths: 30_000})
		// The trapezoid rule errs by h²/12 times the change in the mean's slope.
		h := c.t1 / 100
		within(t, last(t, r, "x", "survival", 0), c.want, h*h/12*0.08*0.01*math.Expm1(0.08*c.t1))
		wantVerdict(t, r, Pass)
		if c.beta == 0.5 && c.sigma == 0.05 {
			within(t, last(t, r, "x", "cdf", 0), 0.44847559007822865, 0)
		}
	}
	r := run(t, Config{Model: mortality(0, 0.01), X0: []float64{0.01}, T1: 40, Steps: 100, Survival: true, Paths: 30_000})
	if row := last(t, r, "x", "survival", 0); row.Verdict != Inconclusive || r.Verdict != Inconclusive {
		t.Errorf("survival far above 1: %+v", row)
	}
	r = run(t, Config{Model: mortality(0, 0.0005), X0: []float64{0.01}, T1: 20, Steps: 20, Scheme: named("euler"), Survival: true, Paths: 30_000})
	if row := last(t, r, "x", "survival", 0); row.Verdict != Fail {
		t.Errorf("the allowance for quadrature hides Euler's bias: %+v", row)
	}
}

func TestBrownianFunctionalsFollowTheReflectionPrinciple(t *testing.T) {
	for _, dt := range []float64{0.01, 1} { // the bridge is exact here, so one step must do as well
		r := run(t, Config{Model: custom("0", "1"), X0: []float64{0}, T1: 1, Dt: dt, Paths: 200_000,
			Upper: new(1.0), Lower: new(-0.5), Extremes: true, Average: true, Quantiles: []float64{0.1, 0.5}})
		hit := last(t, r, "x", "hit_probability", 1)
		within(t, hit, 0.317311, 0)
		within(t, last(t, r, "x", "hit_probability", -0.5), 2*normal.CDF(-0.5), 0)
		within(t, last(t, r, "x_max", "mean", 0), math.Sqrt(2/math.Pi), 0)
		within(t, last(t, r, "x_min", "quantile", 0.5), normal.Quantile(0.25), 0)
		within(t, last(t, r, "x_avg", "variance", 0), 1.0/3-dt*dt/12, 0)
		within(t, last(t, r, "x_upper_time", "quantile", 0.1), math.Pow(normal.Quantile(0.05), -2), 0)
		within(t, last(t, r, "x_lower_time", "quantile", 0.5), math.Pow(0.5/normal.Quantile(0.25), 2), 0)
		if never := last(t, r, "x", "never_hit", 1).Value; math.Abs(never-200_000*(1-hit.Value)) > 1e-6 || !math.IsNaN(last(t, r, "x_upper_time", "quantile", 0.5).Value) {
			t.Errorf("%v paths never hit, and their time must be absent", never)
		}
	}
}

func TestBarriersOfOtherModels(t *testing.T) {
	const a, sigma = 0.1, 0.4
	drift, level := a-sigma*sigma/2, math.Log(1.3)
	r := run(t, Config{Model: gbm(a, sigma), X0: []float64{10}, T1: 1, Steps: 2, Paths: 200_000, Upper: new(13.0), Lower: new(0.0), Extremes: true,
		Observe: []Observable{{"call", "exp(-a*t)*max(x-10, 0)"}}, CDF: []float64{13}})
	want := normal.CDF((drift-level)/sigma) + math.Exp(2*drift*level/sigma/sigma)*normal.CDF((-drift-level)/sigma)
	within(t, last(t, r, "x", "hit_probability", 13), want, 0)
	within(t, last(t, r, "x_max", "cdf", 13), 1-want, 0)
	within(t, last(t, r, "x", "hit_probability", 0), 0, 0)
	within(t, last(t, r, "call", "mean", 0), 10*(normal.CDF(drift/sigma+sigma)-math.Exp(-a)*normal.CDF(drift/sigma)), 0) // Black and Scholes

	r = run(t, Config{Model: mortality(0.5, 0.05), X0: []float64{0.01}, T1: 20, Steps: 5, Paths: 100_000, Lower: new(0.0), Upper: new(0.01)})
	within(t, last(t, r, "x", "hit_probability", 0), 0.44847559007822865, 0)
	within(t, last(t, r, "x", "hit_probability", 0.01), 1, 0) // it starts there
	wantVerdict(t, r, Pass)
}

func TestTheFloorChangesOnlyWhatIsReported(t *testing.T) {
	config := Config{Model: mortality(0, 0.01), X0: []float64{0.01}, T1: 10, Paths: 1000}
	free := finalValues(t, config)
	config.Floor = new(0.001)
	for i, x := range finalValues(t, config) {
		if x != max(free[i], 0.001) {
			t.Fatalf("path %d: %v with the floor, %v without", i, x, free[i])
		}
	}
	wantVerdict(t, run(t, config), Unchecked)
}

func TestItoAndStratonovich(t *testing.T) {
	for stratonovich, want := range map[bool]float64{false: 1.359141, true: 2.240845} {
		m := must(model.Custom(model.System{Components: []model.Component{{Drift: "x", Diffusion: "x"}}, Stratonovich: stratonovich}))
		for _, s := range []string{"euler", "milstein"} {
			r := run(t, Config{Model: m, X0: []float64{0.5}, T1: 1, Steps: 400, Scheme: named(s), Paths: 100_000})
			within(t, last(t, r, "x", "mean", 0), want, want*1.5*1.5/2/400)
		}
	}
}

func TestCohorts(t *testing.T) {
	for _, beta := range []float64{0, 1} {
		// The rates differ enough that the noises' own correlation would be wrong for so long a step.
		r := run(t, Config{Model: cohorts(beta, model.Noise{Decay: 0.8}, -0.3, 0.08, 0.3), X0: []float64{1}, T1: 10, At: []float64{3, 10}, Covariances: true, Paths: 100_000})
		want := 0.64 * 0.05 * 0.05 * 10
		if beta == 1 {
			want = math.Expm1(want)
		}
		within(t, last(t, r, "x1:x3", "covariance", 0), want, 0)
		wantVerdict(t, r, Pass)
	}
	r := run(t, Config{Model: cohorts(0.5, model.Noise{Decay: 0.8}, 0.08, 0.08), X0: []float64{0.1}, T1: 5, Steps: 500, Covariances: true, Paths: 20_000})
	if row := last(t, r, "x1:x2", "covariance", 0); r.Scheme != "euler" || row.Value < 0.7*last(t, r, "x1", "variance", 0).Value {
		t.Errorf("%s gave %+v", r.Scheme, row)
	}
	wantVerdict(t, r, Pass)

	singular := model.Noise{Correlation: [][]float64{{1, 0.3, 0.3}, {0.3, 1, 1}, {0.3, 1, 1}}}
	for _, beta := range []float64{0, 0.5, 1} {
		paths := must(Replay(Config{Model: cohorts(beta, singular, 0.02, 0.08, 0.08), X0: []float64{1}, T1: 5, Steps: 20, At: []float64{5}, Paths: 100}))
		must(0, paths.Each(t.Context(), func(path uint64, v []float64) error {
			if v[4] != v[5] || v[3] == v[4] {
				t.Errorf("beta %v, path %d: %v", beta, path, v[3:])
			}
			return nil
		}))
	}
}

func TestGoFunctionsGiveTheFormulasPaths(t *testing.T) {
	m := must(model.FromFuncs(model.Funcs{
		Drift: func(t float64, x, out [][]float64) {
			for i, v := range x[0] {
				out[0][i] = t - v
			}
		},
		Diffusion: func(_ float64, x, out [][]float64) { copy(out[0], x[0]) },
	}))
	config := Config{Model: m, X0: []float64{1}, T1: 1, Steps: 50, Paths: 700}
	got := finalValues(t, config)
	config.Model = custom("t - x", "x")
	for i, want := range finalValues(t, config) {
		if math.Abs(got[i]-want) > 1e-12 {
			t.Fatalf("path %d: %v, want %v", i, got[i], want)
		}
	}
}

func TestWhatAGoFunctionLeavesUnwrittenIsZero(t *testing.T) {
	m := must(model.FromFuncs(model.Funcs{
		Components: []string{"u", "v"}, Noises: 2, Drift: func(float64, [][]float64, [][]float64) {},
		Diffusion: func(_ float64, _, out [][]float64) {
			for p := range out[0] {
				out[0][p], out[3][p] = 1, 1
			}
		},
	}))
	r := run(t, Config{Model: m, X0: []float64{1}, T1: 1, Steps: 20, Paths: 5000})
	for _, name := range []string{"u", "v"} {
		within(t, last(t, r, name, "mean", 0), 1, 0)
		within(t, last(t, r, name, "variance", 0), 1, 0)
	}
}
