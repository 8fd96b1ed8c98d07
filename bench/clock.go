package bench

import (
	"cmp"
	"context"
	"math"
	"time"

	"pathwise.example/pathwise/internal/sim"
)

// clock times each scheme and step as a simulation runs it: with its own draws, and with no reference or summaries.
// It times a sample of the steps, and takes the best of a few rounds, so that other work on the machine counts least.
func (s *study) clock(ctx context.Context, r *Result) error {
	for m, method := range s.methods {
		for level, steps := range s.Steps {
			grid, err := sim.NewGrid(sim.GridSpec{T0: s.T0, T1: s.T1, Steps: steps, At: []float64{s.T1}})
			if err != nil {
				return err
			}
			plan, err := sim.Compile(sim.Spec{Model: s.Model, X0: s.X0, Grid: grid, Scheme: method.Scheme, Random: s.random})
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			tile, best := plan.NewTile(uint64(s.lanes)), math.Inf(1)
			for range 5 {
				best = min(best, s.timeSteps(tile, &grid.Legs[0]))
			}
			for kind := range kinds {
				r.Points[(m*len(kinds)+kind)*len(s.Steps)+level].Seconds = best * float64(steps) * float64(s.Paths)
			}
		}
	}
	return nil
}

// timeSteps returns the seconds that one path takes for one step.
func (s *study) timeSteps(tile *sim.Tile, leg *sim.Leg) float64 {
	const sample = 200 * time.Microsecond
	taken, began := uint64(0), time.Now()
	for ; taken == 0 || taken%8 != 0 || time.Since(began) < sample; taken++ {
		if taken%leg.Count == 0 {
			tile.Reset(taken/leg.Count*uint64(s.lanes), s.lanes)
		}
		_ = tile.Step(leg.Start(taken%leg.Count), leg.H) // only the policy "fail" gives an error
	}
	return time.Since(began).Seconds() / float64(taken*uint64(s.lanes))
}
