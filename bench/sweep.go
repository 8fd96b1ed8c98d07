package bench

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"sync"

	"pathwise.example/pathwise/internal/stats"
	"pathwise.example/pathwise/rng"
)

// pilotPath is the first of the pilot's paths, far beyond those that are measured.
const pilotPath = rng.MaxPaths / 2

func (s *study) measure(ctx context.Context) (*Result, error) {
	weights, err := s.pilot(ctx)
	if err != nil {
		return nil, err
	}
	cells, err := s.sweep(ctx, weights)
	if err != nil {
		return nil, err
	}
	return s.analyse(cells)
}

// pilot settles on a reference that keeps its paths, and returns the control variates' weights.
func (s *study) pilot(ctx context.Context) (weights [][][2]controls, err error) {
	if err := s.chooseReference(ctx); err != nil {
		return nil, err
	}
	g := s.newGauge(s.methods, nil)
	if err := g.simulate(ctx, pilotPath); err != nil {
		return nil, err
	}
	for _, runs := range g.runs {
		byLevel := make([][2]controls, len(runs))
		for level, r := range runs {
			g.compare(g.errors[0], r.x)
			for moment, all := range g.controls[level] {
				byLevel[level][moment] = regress(g.errors[0][1+moment], all)
			}
		}
		weights = append(weights, byLevel)
	}
	return weights, nil
}

func (s *study) chooseReference(ctx context.Context) error {
	var best *method
	most := math.Inf(-1)
	for _, s.reference = range s.candidates {
		g := s.newGauge(nil, nil)
		if err := g.simulate(ctx, pilotPath); err != nil {
			return err
		}
		g.measure(s.lanes)
		if kept := g.cells[halvedCells].N; kept > most {
			best, most = s.reference, kept
		}
		if most == float64(s.lanes) {
			break
		}
	}
	s.reference = best
	return nil
}

// sweep shares the tiles among the workers, and merges their cells in an order that does not depend on them.
func (s *study) sweep(ctx context.Context, weights [][][2]controls) ([]stats.Moments, error) {
	var (
		lock       sync.Mutex
		forest     stats.Forest
		next, done uint64
		running    sync.WaitGroup
	)
	lanes := uint64(s.lanes)
	tiles := (s.Paths + lanes - 1) / lanes
	take := func() (tile uint64, ok bool) {
		lock.Lock()
		defer lock.Unlock()
		next++
		return next - 1, next <= tiles
	}
	for range min(tiles, uint64(min(cmp.Or(s.Workers, math.MaxInt), runtime.GOMAXPROCS(0)))) {
		running.Go(func() {
			g := s.newGauge(s.methods, weights)
			for tile, ok := take(); ok && g.simulate(ctx, tile*lanes) == nil; tile, ok = take() {
				paths := min(lanes, s.Paths-tile*lanes)
				g.measure(int(paths))
				lock.Lock()
				forest.Add(tile, 1, g.cells)
				if done += paths; s.Progress != nil {
					s.Progress(done, s.Paths)
				}
				lock.Unlock()
			}
		})
	}
	running.Wait()
	return forest.Total(), ctx.Err()
}
