package engine_test

import (
	"context"
	"fmt"
	"log"

	"pathwise.example/pathwise/engine"
	"pathwise.example/pathwise/model"
)

func ExampleRun() {
	m, err := model.New("rayleigh", model.Params{"a": 136, "b": -0.02, "sigma": 0.78})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), engine.Config{Model: m, X0: []float64{57.9}, T1: 60, Paths: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	mean, _ := result.Find(60, "x", "mean", 0)
	fmt.Printf("%.1f ± %.2f against %.4f: %s\n", mean.Value, mean.SE, mean.Exact, result.Verdict)
	// Output: 80.6 ± 0.01 against 80.5843: pass
}

func ExampleRun_ownEquation() {
	m, err := model.Custom(model.System{
		Components: []model.Component{{Drift: "kappa*(theta-x)", Diffusion: "0.3", Mean: "theta+(x0-theta)*exp(-kappa*t)"}},
		Params:     model.Params{"kappa": 2, "theta": 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := engine.Run(context.Background(), engine.Config{Model: m, X0: []float64{0}, T1: 1, Paths: 10_000, Upper: new(1.0)})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Scheme, result.Verdict)
	// Output: euler pass
}

func ExampleReplay() {
	m, err := model.New("gbm", model.Params{"a": 0.05, "sigma": 0.2})
	if err != nil {
		log.Fatal(err)
	}
	paths, err := engine.Replay(engine.Config{Model: m, X0: []float64{100}, T1: 1, Steps: 4, FirstPath: 737, Paths: 2})
	if err != nil {
		log.Fatal(err)
	}
	err = paths.Each(context.Background(), func(path uint64, values []float64) error {
		fmt.Println(path, paths.Times, values[0])
		return nil
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// 737 [0 0.25 0.5 0.75 1] 100
	// 738 [0 0.25 0.5 0.75 1] 100
}
