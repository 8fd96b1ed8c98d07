package engine

import (
	"math"
	"os"
	"testing"

	"pathwise.example/pathwise/engine/scheme"
	"pathwise.example/pathwise/model"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func builtin(name string, params model.Params) *model.Model { return must(model.New(name, params)) }
func gbm(a, sigma float64) *model.Model                     { return builtin("gbm", model.Params{"a": a, "sigma": sigma}) }
func named(name string) scheme.Scheme                       { return must(scheme.Named(name)) }

func mortality(beta, sigma float64) *model.Model {
	return builtin("mortality", model.Params{"a": 0.08, "beta": beta, "sigma": sigma})
}

func custom(drift, diffusion string) *model.Model {
	return must(model.Custom(model.System{Components: []model.Component{{Drift: drift, Diffusion: diffusion}}}))
}

func cohorts(beta float64, noise model.Noise, rates ...float64) *model.Model {
	var all []model.Params
	for _, a := range rates {
		all = append(all, model.Params{"a": a, "beta": beta, "sigma": 0.05})
	}
	return must(model.Cohorts("mortality", all, noise))
}

var rayleigh = builtin("rayleigh", model.Params{"a": 136, "b": -0.02, "sigma": math.Sqrt(0.608)})

func run(t testing.TB, config Config) *Result {
	t.Helper()
	result, err := Run(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// last returns a row of the last recorded time.
func last(t testing.TB, r *Result, component, quantity string, arg float64) Row {
	t.Helper()
	row, found := r.Find(r.Rows[len(r.Rows)-1].T, component, quantity, arg)
	if !found {
		t.Fatalf("no row %s %v of %s", quantity, arg, component)
	}
	return row
}

// within wants a row within four standard errors, and the scheme's known bias, of the truth.
func within(t testing.TB, row Row, want, bias float64) {
	t.Helper()
	if !(math.Abs(row.Value-want) <= 4*row.SE+bias) {
		t.Errorf("%s %v of %s at %v: %v ± %v, want %v", row.Quantity, row.Arg, row.Component, row.T, row.Value, row.SE, want)
	}
}

func wantVerdict(t testing.TB, r *Result, want Verdict) {
	t.Helper()
	if r.Verdict != want {
		t.Errorf("verdict %s, want %s; %v", r.Verdict, want, r.Notes)
		for _, row := range r.Rows {
			if row.Verdict == Fail {
				t.Logf("%+v", row)
			}
		}
	}
}

// finalValues returns every path's first component at the end.
func finalValues(t testing.TB, config Config) (values []float64) {
	config.At = []float64{config.T1}
	paths := must(Replay(config))
	if err := paths.Each(t.Context(), func(_ uint64, v []float64) error { values = append(values, v[len(paths.Components)]); return nil }); err != nil {
		t.Fatal(err)
	}
	return values
}

func long() bool { return os.Getenv("PATHWISE_LONG") != "" }
