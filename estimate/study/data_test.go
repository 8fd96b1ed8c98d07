package study_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"pathwise.example/pathwise/engine"
	"pathwise.example/pathwise/engine/scheme"
	"pathwise.example/pathwise/estimate"
	"pathwise.example/pathwise/estimate/study"
	"pathwise.example/pathwise/model"
)

var allStress = study.Stress{Irregular: 1, RelativeNoise: 0.01, Noise: 0.001, Outliers: 0.01, OutlierSize: 2, Round: 1e-4, Missing: 0.2}

func replay(t *testing.T, c study.Config) (all []study.Data) {
	t.Helper()
	if err := study.Replay(t.Context(), c, func(d study.Data) error { all = append(all, d); return nil }); err != nil {
		t.Fatal(err)
	}
	return all
}

func records(t *testing.T, c study.Config) (all []study.Record) {
	t.Helper()
	c.Each = func(r study.Record) error { all = append(all, r); return nil }
	run(t, c)
	return all
}

// Whether a fit comes from sums across the tile or from a stored series, it is what estimate.Fit makes of the replayed data.
func TestEveryRouteAgreesWithFit(t *testing.T) {
	change := func(c study.Config, edit func(*study.Config)) study.Config { edit(&c); return c }
	short := change(gompertz(t), func(c *study.Config) { c.T1, c.Steps = 20, 160 })
	continuous := change(rayleigh(t), func(c *study.Config) { c.Methods = methods("qv", "ce", "ce-corrected") })
	euler, _ := scheme.Named("euler")
	for name, test := range map[string]struct {
		study.Config
		trouble estimate.Status
	}{
		"gbm":          {Config: gbm(t)},
		"ou":           {Config: ou(t)},
		"gompertz":     {Config: short},
		"rayleigh":     {Config: continuous},
		"every":        {Config: change(short, func(c *study.Config) { c.Every, c.T0 = 3, 5 })},
		"euler scheme": {Config: change(short, func(c *study.Config) { c.Scheme, c.T1 = euler, 2 })},
		"other model":  {Config: change(ou(t), func(c *study.Config) { c.Fit.Model, c.Methods = "gompertz", short.Methods })},
		"mixed":        {Config: change(gbm(t), func(c *study.Config) { c.Methods = methods("euler", "mle") })},
		"held":         {Config: change(short, func(c *study.Config) { c.Fit.Fix = model.Params{"beta": 1} })},
		"all stress":   {Config: change(short, func(c *study.Config) { c.Stress = allStress })},
		"forgetful":    {change(ou(t), func(c *study.Config) { c.T1, c.Dt = 60, 3 }), estimate.Boundary},
		"negative":     {change(short, func(c *study.Config) { c.Stress.Noise = 0.3 }), study.Failed},
		"below zero":   {change(continuous, func(c *study.Config) { c.Stress.Noise = 30 }), study.Failed},
	} {
		t.Run(name, func(t *testing.T) {
			test.Replicates = 70
			data, seen := replay(t, test.Config), map[estimate.Status]bool{"": true}
			for _, r := range records(t, test.Config) {
				config := test.Fit
				if config.Method, seen[r.Status] = estimate.Method(r.Method), true; config.Model == "" {
					config.Model = test.Model.Name()
				}
				fit, err := estimate.Fit(t.Context(), data[r.Replicate].Series, config)
				if err != nil && r.Status == study.Failed && math.IsNaN(r.Value) {
					continue
				} else if err != nil {
					t.Fatalf("%+v, but %v", r, err)
				}
				want, _ := fit.Parameter(r.Parameter)
				if r.Status != fit.Status || !agree(r.Value, want.Value) || !agree(r.SE, want.SE) {
					t.Fatalf("got %+v, want %+v (%s)", r, want, fit.Status)
				}
			}
			if !seen[test.trouble] || !seen[estimate.Converged] {
				t.Errorf("the fits have only the statuses %v", seen)
			}
		})
	}
}

func agree(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) || a != a && b != b }

func TestReplicateIsTheEnginesPath(t *testing.T) {
	c := rayleigh(t)
	c.FirstReplicate, c.Replicates, c.Seed, c.Every = 737, 1, 9, 5
	paths, err := engine.Replay(engine.Config{Model: c.Model, X0: c.X0, T1: c.T1, Steps: c.Steps, Every: 5, Seed: 9, FirstPath: 737, Paths: 1})
	if err != nil {
		t.Fatal(err)
	}
	got := replay(t, c)[0].Values
	err = paths.Each(t.Context(), func(_ uint64, want []float64) error {
		if len(got) != 12 || !slices.Equal(got[1:], want[len(want)-11:]) {
			t.Errorf("got %v, want %v", got, want)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestCellsShareTheirRandomNumbers(t *testing.T) {
	c := ou(t)
	c.Replicates, c.Stress = 1, study.Stress{Noise: 0.1}
	c.Vary = []study.Axis{{Name: "t1", Values: []float64{10, 5.2}}, {Name: "every", Values: []float64{1, 4}}}
	data := replay(t, c)
	for i, n := range []int{81, 21, 42, 11} {
		if len(data[i].Values) != n {
			t.Fatalf("%v has %d observations, want %d", data[i].Cell, len(data[i].Values), n)
		}
		for k, x := range data[i].Values {
			if whole := k * (1 + i%2*3); x != data[0].Values[whole] || data[i].Times[k] != data[0].Times[whole] {
				t.Fatalf("%v leaves the common path at observation %d", data[i].Cell, k)
			}
		}
	}
}

// stressed calls visit with each observation after the first, without and with the stress.
func stressed(t *testing.T, c study.Config, stress study.Stress, visit func(clean, spoilt float64)) {
	c.Replicates = 300
	clean := replay(t, c)
	c.Stress = stress
	for r, d := range replay(t, c) {
		for i, at := range d.Times[1:] {
			visit(clean[r].Values[slices.Index(clean[r].Times, at)], d.Values[i+1])
		}
	}
}

func wantMean(t *testing.T, what string, sample []float64, want float64) {
	t.Helper()
	if mean, sd := stat.MeanStdDev(sample, nil); !(math.Abs(mean-want) <= 4*sd/math.Sqrt(float64(len(sample)))) {
		t.Errorf("%s is %v, want %v", what, mean, want)
	}
}

func TestNoiseHasItsVariance(t *testing.T) {
	var added, relative []float64
	stressed(t, ou(t), study.Stress{Noise: 0.3}, func(x, y float64) { added = append(added, (y-x)*(y-x)) })
	stressed(t, gbm(t), study.Stress{RelativeNoise: 0.1}, func(x, y float64) { relative = append(relative, math.Pow(math.Log(y/x), 2)) })
	wantMean(t, "the added variance", added, 0.09)
	wantMean(t, "the relative variance", relative, 0.01)
}

func TestOutliersHaveTheirChanceSignAndSize(t *testing.T) {
	var hit, signs, sizes []float64
	stressed(t, gbm(t), study.Stress{Outliers: 0.1, OutlierSize: 5}, func(x, y float64) {
		if hit = append(hit, 0); x != y {
			hit[len(hit)-1], signs, sizes = 1, append(signs, math.Copysign(1, y-x)), append(sizes, math.Pow(math.Log(y/x), 2))
		}
	})
	wantMean(t, "the share of outliers", hit, 0.1)
	wantMean(t, "their sign", signs, 0)
	if size := math.Sqrt(stat.Mean(sizes, nil) / (0.04 / 20)); math.Abs(size-5) > 0.25 { // the outliers of a replicate share their size
		t.Errorf("outliers are off by %v typical changes, want 5", size)
	}
}

func TestRoundingAndMissing(t *testing.T) {
	kept := 0.0
	stressed(t, ou(t), study.Stress{Round: 0.1, Missing: 0.25}, func(x, y float64) {
		if kept++; y != math.Round(x*10)/10 {
			t.Fatalf("%v was rounded to %v", x, y)
		}
	})
	if all := 300.0 * 80; math.Abs(kept-0.75*all) > 4*math.Sqrt(all*0.75*0.25) {
		t.Errorf("%v of %v observations were kept", kept, all)
	}
}

func TestIrregularTimesKeepTheLaw(t *testing.T) {
	jittered, listed := gbm(t), gbm(t)
	jittered.Steps, jittered.Every, jittered.Stress.Irregular = 40, 2, 1
	listed.T1, listed.Steps, listed.Every, listed.Times = 0, 0, 3, []float64{1, 1.01, 1.5, 4}
	for _, c := range []study.Config{jittered, listed} {
		var squares, gaps []float64
		for _, d := range replay(t, c) {
			for i, x := range d.Values[1:] {
				h := d.Times[i+1] - d.Times[i]
				gaps, squares = append(gaps, h), append(squares, math.Pow(math.Log(x/d.Values[i])-0.03*h, 2)/h)
			}
		}
		if wantMean(t, "the variance per unit of time", squares, 0.04); slices.Max(gaps) < 2*slices.Min(gaps) {
			t.Errorf("the gaps are all from %v to %v", slices.Min(gaps), slices.Max(gaps))
		}
	}
}

func TestFittingAnotherModel(t *testing.T) {
	c := gbm(t)
	c.Fit.Model, c.Replicates, c.Truth = "gompertz", 50, model.Params{"beta": 0}
	r := run(t, c)
	wantNote(t, r, "the truth for sigma is the generating model's")
	wantNote(t, r, "no true value for alpha")
	if mean := rows(r, "mle", "beta", "mean")[0]; rows(r, "mle", "beta", "bias")[0].Value != mean.Value || !math.IsNaN(rows(r, "mle", "alpha", "coverage")[0].Value) {
		t.Errorf("got %+v", r.Rows)
	}
}
