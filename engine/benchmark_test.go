package engine

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"pathwise.example/pathwise/model"
)

// BenchmarkRun times one worker. bench/peers times the whole command against its rivals.
func BenchmarkRun(b *testing.B) {
	euler, start := named("euler"), []float64{57.9}
	gompertz := builtin("gompertz", model.Params{"alpha": 2, "beta": 1, "sigma": 1})
	for _, c := range []struct {
		name string
		Config
	}{
		{"rayleigh", Config{Model: rayleigh, X0: start, T1: 60, Scheme: euler}},
		{"rayleigh-formula", Config{Model: custom("136/x - 0.02*x", "sqrt(0.608)"), X0: start, T1: 60}},
		{"rayleigh-exact", Config{Model: rayleigh, X0: start, T1: 60}},
		{"rayleigh-portable", Config{Model: rayleigh, X0: start, T1: 60, Scheme: euler, Kernel: "portable", Paths: 50_000}},
		{"every-step", Config{Model: rayleigh, X0: start, T1: 60, Scheme: euler, Every: 1, Paths: 1e6}},
		{"gompertz", Config{Model: gompertz, X0: []float64{2}, T1: 9.375, Scheme: euler}},
		{"gompertz-portable", Config{Model: gompertz, X0: []float64{2}, T1: 9.375, Scheme: euler, Kernel: "portable", Paths: 50_000}},
		{"gompertz-absorbed", Config{Model: gompertz, X0: []float64{2}, T1: 60, Scheme: euler}},
		{"barrier", Config{Model: gbm(0.05, 0.2), X0: []float64{1}, T1: 1, Upper: new(1.2)}},
		{"atom-exact", Config{Model: mortality(0.5, 0.05), X0: []float64{0.01}, T1: 20, Paths: 20_000}},
		{"1-cohort", Config{Model: mortality(1, 0.05), X0: []float64{0.01}, T1: 20}},
		{"100-cohorts", Config{Model: cohorts(1, model.Noise{Decay: 0.9}, slices.Repeat([]float64{0.08}, 100)...), X0: []float64{0.01}, T1: 20, Paths: 4096}},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.Steps, c.Workers = 600, 1; c.Paths == 0 {
				c.Paths = 500_000
			}
			if c.Every == 0 {
				c.At = []float64{c.T1}
			}
			for b.Loop() {
				run(b, c.Config)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(c.Paths*c.Steps)/float64(len(c.Model.Components())), "ns/component-step")
		})
	}
}

// BenchmarkMemory reports all that a run allocates, which bounds its peak.
func BenchmarkMemory(b *testing.B) {
	for name, paths := range map[string]float64{"1e6": 1e6, "1e8": 1e8} {
		b.Run(name, func(b *testing.B) {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			for b.Loop() {
				run(b, Config{Model: rayleigh, X0: []float64{57.9}, T1: 60, Paths: uint64(paths)})
			}
			runtime.ReadMemStats(&after)
			b.ReportMetric(math.Round(float64(after.TotalAlloc-before.TotalAlloc)/float64(b.N)/1e4)/100, "MB")
		})
	}
}
