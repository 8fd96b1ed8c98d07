package engine

import (
	"context"
	"math"
	"slices"

	"pathwise.example/pathwise/internal/stats"
)

// A target is a quantile to report.
type target struct {
	record, channel int
	q               stats.Quantile
	window          int // in the run's tally; with antithetic paths, the window of the pairs follows it
}

// targets lists the quantiles, and the watches for them. If all values are kept, one window serves a channel's quantiles.
func (p *plan) targets(keepAll, pairs bool) (targets []target, watches []watch) {
	for r := range p.grid.Times {
		for k, c := range p.channels {
			if c.role != distribution && (c.role != hitTime || r != len(p.grid.Times)-1) {
				continue
			}
			window := 0
			for i, q := range p.Quantiles {
				if i == 0 || !keepAll {
					window, watches = len(watches), append(watches, watch{r, k, false})
					if pairs {
						watches = append(watches, watch{r, k, true})
					}
				}
				targets = append(targets, target{r, k, stats.Quantile(q), window})
			}
		}
	}
	return targets, watches
}

func (p *plan) keepsAll() bool     { return p.MaxPaths <= stats.FirstPilot }
func (p *plan) needsCentres() bool { return p.Antithetic || p.Covariances }

func keepingAll(watches []watch) []stats.Window {
	return slices.Repeat([]stats.Window{stats.Keeping(math.Inf(-1), math.Inf(1))}, len(watches))
}

// cell returns a measure's moments at a recorded time.
func (p *plan) cell(cells []stats.Moments, record, measure int) stats.Moments {
	return cells[record*len(p.measures)+measure]
}

// place prepares an empty tally from the run's first paths, which every shard can compute for itself.
func (p *plan) place(ctx context.Context) (*tally, error) {
	targets, watches := p.targets(p.keepsAll(), p.Antithetic)
	t := &tally{watches: watches, windows: keepingAll(watches)}
	narrow := !p.keepsAll() && len(targets) > 0
	if !narrow && !p.needsCentres() {
		return t, nil
	}
	pilot := &tally{}
	var pilotTargets []target
	if narrow {
		pilotTargets, pilot.watches = p.targets(true, false)
		pilot.windows = keepingAll(pilot.watches)
	}
	if err := p.sweepAll(ctx, pilot, min(p.MaxPaths, stats.FirstPilot), nil); err != nil {
		return nil, err
	}
	cells := pilot.moments.Total()
	for r := 0; p.needsCentres() && r < len(p.grid.Times); r++ {
		for k := range p.channels {
			t.centres = append(t.centres, p.cell(cells, r, k).Mean)
		}
	}
	for i := 0; narrow && i < len(p.Quantiles); i++ {
		// The targets of one probability are every so many in the list.
		var own []target
		for k := i; k < len(targets); k += len(p.Quantiles) {
			own = append(own, pilotTargets[k])
		}
		windows, err := p.narrow(ctx, own, pilot, stats.FirstPilot)
		if err != nil {
			return nil, err
		}
		for k, w := range windows {
			at := targets[i+k*len(p.Quantiles)].window
			if t.windows[at] = w; p.Antithetic {
				t.windows[at+1] = w.Empty()
			}
		}
	}
	return t, nil
}

// narrow places the windows for targets of one probability. A rare one needs a larger pilot, which is reached in stages
// so that each keeps few values; if the run is no larger than that, it keeps its values too.
func (p *plan) narrow(ctx context.Context, targets []target, pilot *tally, size uint64) ([]stats.Window, error) {
	enough := wholeTiles(targets[0].q.Pilot())
	cells, next := pilot.moments.Total(), &tally{}
	for i, t := range targets {
		n := uint64(p.cell(cells, t.record, t.channel).N)
		next.windows = append(next.windows, t.q.Narrow(&pilot.windows[t.window], n, size >= enough))
		next.watches, targets[i].window = append(next.watches, watch{t.record, t.channel, false}), i
	}
	larger := min(8*size, enough)
	if size >= enough || larger >= p.MaxPaths {
		return next.windows, nil
	}
	if err := p.sweepAll(ctx, next, larger, nil); err != nil {
		return nil, err
	}
	return p.narrow(ctx, targets, next, larger)
}
