package bench_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"pathwise.example/pathwise/bench"
	"pathwise.example/pathwise/engine/scheme"
	"pathwise.example/pathwise/model"
	"pathwise.example/pathwise/model/formula"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func named(names ...string) (schemes []scheme.Scheme) {
	for _, name := range names {
		schemes = append(schemes, must(scheme.Named(name)))
	}
	return schemes
}

func doublings(first, last uint64) (steps []uint64) {
	for n := first; n <= last; n *= 2 {
		steps = append(steps, n)
	}
	return steps
}

func gbm(a, sigma float64) bench.Config {
	return bench.Config{Model: must(model.New("gbm", model.Params{"a": a, "sigma": sigma})), X0: []float64{1}, T1: 1}
}

func rayleigh() bench.Config {
	return bench.Config{Model: must(model.New("rayleigh", model.Params{"a": 6, "b": -1, "sigma": 1})), X0: []float64{2}, T1: 1}
}

func custom(correlation float64, components ...model.Component) *model.Model {
	return must(model.Custom(model.System{Components: components, Noise: model.Noise{Decay: correlation}}))
}

// theory holds orders from the literature, by scheme.
type theory map[string]float64

// wantOrders measures the schemes that the theories name. Strong orders must be within 0.1, and weak ones within 0.2.
func wantOrders(t *testing.T, config bench.Config, theories map[bench.Kind]theory) {
	t.Helper()
	for _, s := range scheme.All() {
		if theories[bench.Strong][s.Name]+theories[bench.Weak][s.Name]+theories[bench.WeakSquare][s.Name] > 0 {
			config.Schemes = append(config.Schemes, s)
		}
	}
	r := must(bench.Converge(t.Context(), config))
	for kind, orders := range theories {
		tolerance := 0.2
		if kind == bench.Strong {
			tolerance = 0.1
		}
		for name, want := range orders {
			if o := r.Order(name, kind); !(math.Abs(o.Order-want) <= tolerance) || o.Claimed != want {
				t.Errorf("seed %d: got %+v, want the order %v", config.Seed, o, want)
			}
		}
	}
}

// seeds are many in a long run, which shows that no order depends on luck.
func seeds() uint64 {
	if os.Getenv("PATHWISE_LONG") == "1" {
		return 3
	}
	return 1
}

func TestOrdersOnLognormalModels(t *testing.T) {
	weak := theory{"euler": 1, "weak2": 2, "taylor15": 2}
	for name, config := range map[string]bench.Config{
		"gbm":       gbm(0.05, 0.2),
		"rough gbm": gbm(1, 1),
		"brody":     {Model: must(model.New("brody", model.Params{"a": 0.6, "b": 0.2, "p": 2, "sigma": 0.4})), X0: []float64{5}, T1: 2},
		"weibull":   {Model: must(model.New("weibull", model.Params{"alpha": 0.5, "beta": 0.8, "sigma": 0.4})), X0: []float64{1}, T0: 1, T1: 2},
	} {
		t.Run(name, func(t *testing.T) {
			square := weak
			if name == "brody" {
				square = theory{"euler": 1} // at this t1, the h² term of the others' error passes through 0
			}
			for config.Seed = range seeds() {
				wantOrders(t, config, map[bench.Kind]theory{bench.Weak: weak, bench.WeakSquare: square,
					bench.Strong: {"euler": 0.5, "milstein": 1, "taylor15": 1.5, "srk15": 1.5, "weak2": 1, "heun": 1, "implicit": 0.5}})
			}
		})
	}
}

func TestOrdersOnRayleigh(t *testing.T) {
	config, weak := rayleigh(), theory{"euler": 1, "rao": 2, "weak2": 2}
	for config.Seed = range seeds() {
		wantOrders(t, config, map[bench.Kind]theory{bench.Weak: weak, bench.WeakSquare: weak, bench.Strong: {"euler": 1, "rao": 1.5, "taylor15": 1.5}})
	}
}

// A scheme that tended to another solution than the reference does would show the order 0.
func TestOrdersOnOtherEquations(t *testing.T) {
	functions := must(model.FromFuncs(model.Funcs{
		Drift: func(t float64, x, out [][]float64) {
			for lane, x := range x[0] {
				out[0][lane] = (t - x) / 2
			}
		},
		Diffusion: func(_ float64, x, out [][]float64) {
			for lane, x := range x[0] {
				out[0][lane] = math.Sqrt(1 + x*x)
			}
		},
	}))
	cohorts := must(model.Cohorts("gbm", []model.Params{{"a": 0.1, "sigma": 0.3}, {"a": 0.3, "sigma": 0.5}}, model.Noise{Decay: 0.7}))
	for name, c := range map[string]struct {
		model  *model.Model
		orders theory
	}{
		"additive system": {custom(0.6, model.Component{Name: "u", Drift: "sin(u*v)/2", Row: []string{"1+t", "0.5"}}, model.Component{Name: "v", Drift: "cos(u+t)/2", Row: []string{"0", "exp(-t)"}}),
			theory{"euler": 1, "rao": 1.5, "taylor15": 1.5, "srk15": 1.5, "implicit": 1, "tamed": 1}},
		"diagonal system": {custom(-0.5, model.Component{Name: "u", Drift: "sin(v)/2", Diffusion: "u/2"}, model.Component{Name: "v", Drift: "cos(u*v)/2", Diffusion: "cos(v)"}),
			theory{"milstein": 1, "taylor15": 1.5, "srk15": 1.5}},
		"two noises on one component": {custom(0.4, model.Component{Drift: "x/4", Row: []string{"x/2", "t*x/2"}}),
			theory{"milstein": 1, "taylor15": 1.5, "heun": 1, "weak2": 1}},
		"noises that do not commute": {custom(0.3, model.Component{Name: "u", Drift: "0", Diffusion: "1"}, model.Component{Name: "v", Drift: "-v/4", Diffusion: "u"}),
			theory{"euler": 0.5, "heun": 0.5, "weak2": 0.5}},
		"correlated cohorts": {cohorts, theory{"euler": 0.5, "milstein": 1, "taylor15": 1.5, "srk15": 1.5}},
	} {
		t.Run(name, func(t *testing.T) {
			wantOrders(t, bench.Config{Model: c.model, X0: []float64{1}, T1: 1, Steps: doublings(16, 256), Paths: 4096}, map[bench.Kind]theory{bench.Strong: c.orders})
		})
	}
	r := must(bench.Converge(t.Context(), bench.Config{Model: functions, X0: []float64{1}, T1: 1, Steps: doublings(16, 256), Paths: 4096}))
	for name, want := range (theory{"euler": 0.5, "srk15": 1.5, "heun": 1, "tamed": 0.5, "implicit": 0.5}) {
		if o := r.Order(name, bench.Strong); !(math.Abs(o.Order-want) <= 0.1) {
			t.Errorf("Go functions: got %+v, want the order %v", o, want)
		}
	}
}

// This noise is large and bends sharply, so the orders show only from about a hundred steps on.
func TestOrdersWithCoefficientsThatDependOnTime(t *testing.T) {
	m := custom(0, model.Component{Drift: "sin(x+t)/2", Diffusion: "(1+t)*(1+cos(x)/2)"})
	wantOrders(t, bench.Config{Model: m, X0: []float64{1}, T1: 1, Steps: doublings(128, 1024), ReferenceSteps: 8192, Paths: 2048},
		map[bench.Kind]theory{bench.Strong: {"milstein": 1, "taylor15": 1.5, "srk15": 1.5, "heun": 1, "tamed": 0.5, "implicit": 0.5}})
}

func TestBrokenSchemesAreCaught(t *testing.T) {
	// Each is a built-in scheme that is handed something wrong.
	spoil := func(name string, change func(*scheme.Step)) scheme.Scheme {
		s := named(name)[0]
		next := s.Next
		s.Name, s.Next = "broken "+name, func(step scheme.Step) ([]formula.Expr, error) {
			change(&step)
			return next(step)
		}
		return s
	}
	for _, c := range []struct {
		config bench.Config
		scheme scheme.Scheme
		kind   bench.Kind
		order  float64
	}{
		{rayleigh(), spoil("rao", func(s *scheme.Step) { s.DZ = []formula.Expr{s.H.Mul(s.DW[0]).Scale(0.5)} }), bench.Strong, 1},
		{gbm(0.5, 0.5), spoil("milstein", func(s *scheme.Step) { s.Drift = []formula.Expr{s.Drift[0].Add(s.Correction(0))} }), bench.Strong, 0},
		{gbm(0.5, 0.5), spoil("weak2", func(s *scheme.Step) { s.Drift = []formula.Expr{s.Drift[0].Add(s.H.Mul(s.X[0]))} }), bench.Weak, 1},
	} {
		sound := strings.TrimPrefix(c.scheme.Name, "broken ")
		c.config.Schemes, c.config.Steps, c.config.Paths = append(named(sound), c.scheme), doublings(16, 256), 4096
		r := must(bench.Converge(t.Context(), c.config))
		noted := slices.ContainsFunc(r.Notes, func(note string) bool { return strings.HasPrefix(note, c.scheme.Name+" falls short") })
		if o := r.Order(c.scheme.Name, c.kind); !o.FallsShort() || !noted || math.Abs(o.Order-c.order) > 0.1 {
			t.Errorf("got %+v with the notes %q, want the order %v", o, r.Notes, c.order)
		}
		if o := r.Order(sound, c.kind); o.FallsShort() {
			t.Errorf("a sound scheme was caught: %+v", o)
		}
	}
}
