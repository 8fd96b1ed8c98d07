package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"pathwise.example/pathwise/model"
	"pathwise.example/pathwise/rng"
)

const (
	trendPaths        = 4000
	trendSteps        = 1000 // over the whole series, at least
	mostSimulatedRows = 5000
)

// simulateTrend fills the rows from two sets of antithetic Euler paths: one that runs on from the first observation, and one that
// starts again at each. It leaves a row unknown if a path has left the formulas' domain.
func simulateTrend(ctx context.Context, m *model.Model, rows []Row, tail float64) error {
	if len(rows) > mostSimulatedRows {
		return nil
	}
	random := rand.New(rng.NewSource(0, 0))
	x := slices.Repeat([]float64{rows[0].Observed}, 2*trendPaths)
	t, drift, diffusion := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	onward, restarted := x[:trendPaths], x[trendPaths:]
	for i := 1; i < len(rows); i++ {
		row, span := &rows[i], rows[i].T-rows[i-1].T
		steps := math.Ceil(trendSteps * span / (rows[len(rows)-1].T - rows[0].T))
		h := span / steps
		for step := range int(steps) {
			fill(t, rows[i-1].T+float64(step)*h)
			if err := m.Coefficients(drift, diffusion, t, x); err != nil {
				return err
			}
			for j := 0; j < len(x); j += 2 {
				noise := math.Sqrt(h) * random.NormFloat64()
				x[j] += drift[j]*h + diffusion[j]*noise
				x[j+1] += drift[j+1]*h - diffusion[j+1]*noise
			}
		}
		if row.ETF, row.ECTF = stat.Mean(onward, nil), stat.Mean(restarted, nil); isFinite(row.ETF) {
			sorted := slices.Sorted(slices.Values(onward))
			row.Lower, row.Upper = stat.Quantile(tail, stat.Empirical, sorted, nil), stat.Quantile(1-tail, stat.Empirical, sorted, nil)
		}
		if !math.IsNaN(row.Observed) {
			fill(restarted, row.Observed)
		}
		if ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return nil
}

func fill(x []float64, value float64) {
	for i := range x {
		x[i] = value
	}
}
