package study_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"pathwise.example/pathwise/estimate"
	"pathwise.example/pathwise/estimate/study"
	"pathwise.example/pathwise/model"
)

func builtin(t testing.TB, name string, params model.Params) *model.Model {
	t.Helper()
	m, err := model.New(name, params)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func methods(names ...string) (list []study.Method) {
	for _, name := range names {
		list = append(list, study.Method{Name: name})
	}
	return list
}

func gbm(t testing.TB) study.Config {
	return study.Config{Model: builtin(t, "gbm", model.Params{"a": 0.05, "sigma": 0.2}), X0: []float64{100}, T1: 1, Steps: 20}
}

func ou(t testing.TB) study.Config {
	return study.Config{Model: builtin(t, "ou", model.Params{"kappa": 1, "theta": 3, "sigma": 0.5}), X0: []float64{3}, T1: 10, Dt: 0.125}
}

// gompertz is the experiment of Gutiérrez, Nafidi and Gutiérrez Sánchez.
func gompertz(t testing.TB) study.Config {
	return study.Config{Model: builtin(t, "gompertz", model.Params{"alpha": 2, "beta": 1, "sigma": 1}), X0: []float64{2}, T1: 2000, Steps: 32000,
		Methods: methods("mle", "qv", "ce", "ce-corrected")}
}

func rayleigh(t testing.TB) study.Config {
	return study.Config{Model: builtin(t, "rayleigh", model.Params{"a": 129.2132, "b": -0.0183972, "sigma": 0.34746}), X0: []float64{57.9}, T1: 55, Steps: 55}
}

func run(t testing.TB, c study.Config) *study.Result {
	t.Helper()
	result, err := study.Run(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// rows picks a measure in every cell.
func rows(r *study.Result, method, param, measure string) []study.Row {
	return slices.DeleteFunc(slices.Clone(r.Rows), func(row study.Row) bool {
		return row.Method != method || row.Parameter != param || row.Measure != measure
	})
}

func near(t *testing.T, row study.Row, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(row.Value-want) <= tolerance) {
		t.Errorf("%s of %s by %s (%v) is %v ± %v, want %v within %v", row.Measure, row.Parameter, row.Method, row.Cell, row.Value, row.SE, want, tolerance)
	}
}

func wantNote(t *testing.T, r *study.Result, text string) {
	t.Helper()
	if notes := strings.Join(r.Notes, "\n"); !strings.Contains(notes, text) {
		t.Errorf("no note says %q:\n%s", text, notes)
	}
}

// listed is an estimator of sigma that looks its answers up.
func listed(name string, values, se []float64) study.Method {
	return study.Method{Name: name, Func: func(_ context.Context, d study.Data) (*estimate.Result, error) {
		return &estimate.Result{Parameters: []estimate.Parameter{{Name: "sigma", Value: values[d.Replicate], SE: se[d.Replicate]}}}, nil
	}}
}

func TestGompertzExperiment(t *testing.T) {
	// The limits as T grows, each with the standard deviation at T = 2000. At that T, the drift has a bias of up to 0.004.
	want := map[string][3][2]float64{
		"ce":           {{0.0779, 0.002}, {0.0390, 0.001}, {0.1974, 0.001}},
		"ce-corrected": {{1.9585, 0.052}, {0.9792, 0.031}, {0.9896, 0.004}},
		"qv":           {{1.9388, 0.051}, {0.9694, 0.031}, {0.9846, 0.004}},
		"mle":          {{2, 0.055}, {1, 0.033}, {1, 0.004}},
	}
	c := gompertz(t)
	r := run(t, c)
	for method, params := range want {
		for i, param := range []string{"alpha", "beta", "sigma"} {
			mean, spread := rows(r, method, param, "mean")[0], rows(r, method, param, "empirical_se")[0]
			near(t, mean, params[i][0], 4*mean.SE+[]float64{0.004, 0.002, 0.00005}[i])
			near(t, spread, params[i][1], 0.0005+4*params[i][1]*math.Sqrt(1.0/800+1.0/2000)) // the reference had 400 paths
		}
	}
	for _, f := range r.Findings {
		if f.Biased != (f.Method != "mle") {
			t.Errorf("wrong finding: %+v", f)
		}
	}
	c.Every, c.Replicates, c.Methods = 16, 200, methods("ce") // on whole times only
	mean := rows(run(t, c), "ce", "sigma", "mean")[0]
	near(t, mean, 0.6689, 4*mean.SE)
}

func TestSigmaOfGBMFollowsItsChiSquareLaw(t *testing.T) {
	c := gbm(t)
	c.Replicates, c.Vary = 100_000, []study.Axis{{Name: "steps", Values: []float64{5, 20}}}
	r := run(t, c)
	for i, n := range c.Vary[0].Values { // n·σ̂²/σ² is chi-square with n−1 degrees of freedom
		mean, law := 0.2*math.Sqrt(2/n)*math.Gamma(n/2)/math.Gamma((n-1)/2), distuv.ChiSquared{K: n - 1}
		bias := rows(r, "mle", "sigma", "bias")[i]
		if near(t, bias, mean-0.2, 4*bias.SE); bias.Value > -40*bias.SE {
			t.Errorf("the test cannot tell this bias from none: %+v", bias)
		}
		for _, q := range rows(r, "mle", "sigma", "quantile")[3*i:][:3] {
			x := law.Quantile(q.Arg)
			near(t, q, 0.2*math.Sqrt(x/n), 4*q.SE)
			if se := math.Sqrt(q.Arg*(1-q.Arg)/1e5) / law.Prob(x) * 0.1 / math.Sqrt(n*x); math.Abs(q.SE/se-1) > 0.3 {
				t.Errorf("quantile %v has the standard error %v, want about %v", q.Arg, q.SE, se)
			}
		}
		reach := 1.959964 / math.Sqrt(2*n)
		for measure, target := range map[string]float64{"coverage": 0.2, "bias_eliminated_coverage": mean} {
			below := func(factor float64) float64 { return law.CDF(n * math.Pow(target/0.2/factor, 2)) }
			row := rows(r, "mle", "sigma", measure)[i]
			near(t, row, below(1-reach)-below(1+reach), 4*row.SE)
		}
	}
}

func TestRateOfOUIsTooHighByFourOverT(t *testing.T) {
	c := ou(t)
	c.Dt, c.Replicates, c.Vary = 0.02, 8000, []study.Axis{{Name: "t1", Values: []float64{50, 100}}}
	for _, bias := range rows(run(t, c), "mle", "kappa", "bias") {
		horizon := bias.Cell.Settings[0].Value
		near(t, bias, 4/horizon, 4*bias.SE+0.05*4/horizon) // terms in h/T and 1/T² remain
	}
}

func TestIntervalsCoverInALongSample(t *testing.T) {
	for _, level := range []float64{0.95, 0.5} {
		c := ou(t)
		c.T1, c.Dt, c.Replicates, c.Level, c.Null = 2000, 0.5, 5000, level, model.Params{"theta": 3}
		r := run(t, c)
		for _, param := range []string{"kappa", "theta", "sigma"} {
			coverage, modelError := rows(r, "mle", param, "coverage")[0], rows(r, "mle", param, "model_se_error")[0]
			near(t, coverage, level, 4*coverage.SE)
			near(t, modelError, 0, 4*modelError.SE)
		}
		size := rows(r, "mle", "theta", "power")[0]
		near(t, size, 1-level, 4*size.SE)
		near(t, rows(r, "mle", "kappa", "power")[0], 1, 0)
	}
}

func TestFiveEstimatesOneWithoutAStandardError(t *testing.T) {
	c := gbm(t)
	c.Replicates, c.Truth = 5, model.Params{"sigma": 1}
	c.Methods = []study.Method{listed("five", []float64{0.9, 1.1, 1.0, 1.2, 0.8}, []float64{0.1, 0.1, math.NaN(), 0.1, 0.2})}
	r := run(t, c)
	bias, coverage := rows(r, "five", "sigma", "bias")[0], rows(r, "five", "sigma", "coverage")[0]
	near(t, bias, 0, 1e-15)
	near(t, coverage, 0.75, 0)
	if math.Abs(bias.SE-0.0707107) > 5e-8 || bias.N != 5 || coverage.N != 4 || math.Abs(coverage.SE-0.2165064) > 5e-8 {
		t.Errorf("got %+v and %+v", bias, coverage)
	}
	wantNote(t, r, "coverage and power come from 4 of 5 replicates")
	if len(rows(r, "five", "a", "bias")) != 0 || !strings.Contains(r.Findings[0].Sentence, "no bias was detected") {
		t.Errorf("got rows for a, or the finding %+v", r.Findings)
	}
}

func TestMeasuresAgreeWithR(t *testing.T) {
	var want struct {
		First, Second, SE, Quantiles []float64
		Measures                     map[string][2]float64
	}
	text, err := os.ReadFile("testdata/measures.json")
	if err := errors.Join(err, json.Unmarshal(text, &want)); err != nil || len(want.Measures) != 12 {
		t.Fatal(err, want.Measures)
	}
	c := gbm(t)
	c.Replicates, c.Truth, c.Null = uint64(len(want.SE)), model.Params{"sigma": 1}, model.Params{"sigma": 0.5}
	c.Methods = []study.Method{listed("first", want.First, want.SE), listed("second", want.Second, want.SE)}
	r := run(t, c)
	for measure, pair := range want.Measures {
		row := rows(r, "second", "sigma", measure)[0]
		if near(t, row, pair[0], 1e-12*math.Abs(pair[0])); math.Abs(row.SE/pair[1]-1) > 1e-12 {
			t.Errorf("%s has the standard error %v, want %v", measure, row.SE, pair[1])
		}
	}
	for i, row := range rows(r, "second", "sigma", "quantile") {
		near(t, row, want.Quantiles[i], 0)
	}
}

// troubled fails on every seventh replicate, ends on a boundary on the next, and has intervals of its own.
func troubled(_ context.Context, d study.Data) (*estimate.Result, error) {
	r := &estimate.Result{Parameters: []estimate.Parameter{{Name: "sigma", Value: d.Values[1], Lower: -1e9, Upper: 1e9}}}
	switch d.Replicate % 7 {
	case 3:
		return nil, errors.New("no luck at " + string(rune('0'+d.Replicate%10)))
	case 4:
		r.Status = estimate.Boundary
	}
	return r, nil
}

func TestFailedAndBoundaryFitsAreCountedAndNamed(t *testing.T) {
	c := gbm(t)
	c.Replicates, c.Methods = 700, []study.Method{{Name: "troubled", Func: troubled}}
	r := run(t, c)
	if len(r.Incidents) != 2 {
		t.Fatal(r.Incidents)
	}
	for i, status := range []estimate.Status{study.Failed, estimate.Boundary} {
		n := r.Incidents[i]
		if n.Status != status || n.Count != 100 || len(n.Replicates) != 20 || n.Replicates[0] != uint64(3+i) || n.Replicates[19] != uint64(136+i) {
			t.Errorf("got %+v", n)
		}
	}
	if coverage := rows(r, "troubled", "sigma", "coverage")[0]; coverage.N != 600 || coverage.Value != 1 {
		t.Errorf("got %+v", coverage)
	}
	wantNote(t, r, "100 of 700 fits failed, and are left out of the measures (replicates 3, 10, 17, 24, 31, …); the first: no luck at 3")
}

func TestDroppedPathsFail(t *testing.T) {
	c := gbm(t)
	c.Model, c.Replicates = builtin(t, "gbm", model.Params{"a": 704, "sigma": 1}), 200 // about half overflow
	r := run(t, c)
	if bad := r.BadPaths[0]; bad < 20 || bad > 180 || r.Incidents[0].Count != bad || rows(r, "mle", "a", "mean")[0].N != 200-bad {
		t.Errorf("%d bad paths, and %+v", bad, r.Incidents)
	}
}

func TestExtremeEstimatesGiveNoAllClear(t *testing.T) {
	values := slices.Repeat([]float64{5}, 100)
	values[7] = 1e9
	c := gbm(t)
	c.Replicates, c.Methods = 100, []study.Method{listed("wild", values, values)}
	if f := run(t, c).Findings[0]; f.Biased || !strings.Contains(f.Sentence, "cannot be judged in sigma") {
		t.Errorf("got %+v", f)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	vary := func(name string, values ...float64) func(*study.Config) {
		return func(c *study.Config) { c.Vary = append(c.Vary, study.Axis{Name: name, Values: values}) }
	}
	for want, spoil := range map[string]func(*study.Config){
		"no model":               func(c *study.Config) { c.Model = nil },
		"with steps or dt":       func(c *study.Config) { c.Steps = 0 },
		"too few rows":           func(c *study.Config) { c.Steps = 1 },
		"interval is longer":     func(c *study.Config) { c.Steps, c.Dt = 0, 2 },
		"takes the place":        func(c *study.Config) { c.Times = []float64{0, 1, 2} },
		"times must increase":    func(c *study.Config) { c.T1, c.Steps, c.Times = 0, 0, []float64{0, 2, 2, 3} },
		"exists for rayleigh":    func(c *study.Config) { c.Methods = methods("qv") },
		`did you mean "mle"`:     func(c *study.Config) { c.Methods = methods("mlee") },
		"mle is given twice":     func(c *study.Config) { c.Methods = methods("mle", "mle") },
		"has no model":           func(c *study.Config) { c.Model = &model.Model{} },
		"model to fit":           func(c *study.Config) { c.Fit.Model = "all" },
		"no parameter left":      func(c *study.Config) { c.Fit.Fix = model.Params{"a": 0, "sigma": 1} },
		"for a truth":            func(c *study.Config) { c.Truth = model.Params{"b": 1} },
		"for a null value":       func(c *study.Config) { c.Null = model.Params{"b": 1} },
		"level must":             func(c *study.Config) { c.Level = 95 },
		"missing must":           func(c *study.Config) { c.Stress.Missing = math.NaN() },
		"below 2^48":             func(c *study.Config) { c.FirstReplicate = math.MaxUint64 },
		"too long to store":      func(c *study.Config) { c.Steps, c.Methods = 2e7, methods("euler") },
		"setting to vary":        vary("sigmaa", 1),
		"with sigma=-1":          vary("sigma", 1, -1),
		"t1=2 is given twice":    vary("t1", 2, 2),
		"steps must be a whole":  vary("steps", 2.5),
		"values of its own kind": vary("scheme", 1),
		"more than 1000 cells":   vary("t1", make([]float64, 1001)...),
	} {
		c := gbm(t)
		spoil(&c)
		if _, err := study.NewJob(c, 0, 1); !errors.Is(err, model.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("want bad input with %q, got %v", want, err)
		}
	}
}
