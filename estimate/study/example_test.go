package study_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"pathwise.example/pathwise/estimate"
	"pathwise.example/pathwise/estimate/study"
	"pathwise.example/pathwise/model"
)

// Compare maximum likelihood with an estimator of your own, on ten observations of geometric Brownian motion.
func ExampleRun() {
	gbm, err := model.New("gbm", model.Params{"a": 0.05, "sigma": 0.2})
	if err != nil {
		log.Fatal(err)
	}
	meanAbsolute := func(_ context.Context, d study.Data) (*estimate.Result, error) {
		sum := 0.0
		for i, x := range d.Values[1:] {
			sum += math.Abs(math.Log(x/d.Values[i])) / math.Sqrt(d.Times[i+1]-d.Times[i])
		}
		sigma := math.Sqrt(math.Pi/2) * sum / float64(len(d.Values)-1)
		return &estimate.Result{Parameters: []estimate.Parameter{{Name: "sigma", Value: sigma}}}, nil
	}
	result, err := study.Run(context.Background(), study.Config{
		Model: gbm, X0: []float64{100}, T1: 1, Steps: 10, Replicates: 10_000,
		Methods: []study.Method{{Name: "mle"}, {Name: "mean-absolute", Func: meanAbsolute}},
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range result.Rows {
		if row.Parameter == "sigma" && row.Measure == "mean" {
			fmt.Printf("%s: %.2f\n", row.Method, row.Value)
		}
	}
	// Output:
	// mle: 0.18
	// mean-absolute: 0.20
}
