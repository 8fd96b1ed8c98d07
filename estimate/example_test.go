package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"pathwise.example/pathwise/estimate"
)

// Fit a Gompertz diffusion to life expectancy in Morocco, and forecast the next year.
func ExampleFit() {
	s := estimate.Series{Values: []float64{68.245, 68.684, 69.193, 69.769, 70.399, 71.067, 71.746, 72.403, 73.009,
		73.546, 74.003, 74.382, 74.696, 74.97, 75.227, 75.477, 75.726, 75.974}}
	for i := range s.Values {
		s.Times = append(s.Times, float64(1999+i))
	}
	ctx := context.Background()
	fit, err := estimate.Fit(ctx, s, estimate.Config{Model: "gompertz"})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range fit.Parameters {
		fmt.Printf("%s %.5f\n", p.Name, p.Value)
	}
	fmt.Printf("%s, log-likelihood %.3f\n", fit.Status, fit.LogLik)

	s.Times, s.Values = append(s.Times, 2017), append(s.Values, math.NaN())
	rows, err := fit.Trend(ctx, s)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("2017: %.1f\n", rows[len(rows)-1].ECTF)
	// Output:
	// alpha 0.24193
	// beta 0.05497
	// sigma 0.00152
	// converged, log-likelihood 13.756
	// 2017: 76.3
}
