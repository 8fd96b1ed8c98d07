package bench

import (
	"context"
	"math"

	"pathwise.example/pathwise/internal/stats"
	"pathwise.example/pathwise/kernels"
)

// A layout numbers the cells of a tile's summary.
type layout struct{ methods, levels int }

// The first cells describe the reference; each takes one cell per kind.
const (
	sizeCells   = 0          // |X|, X and |X|²
	halvedCells = len(kinds) // the errors of the reference with half its steps
	pointCells  = 2 * len(kinds)
)

// perMethod counts a method's cells: for each kind a square of levels, and then each level's repairs.
func (c layout) perMethod() int { return len(kinds)*c.levels*c.levels + c.levels }

// cell holds the errors at level a if b is the same, and otherwise their products with those at a coarser level b.
func (c layout) cell(method, kind, a, b int) int {
	return pointCells + method*c.perMethod() + (kind*c.levels+a)*c.levels + b
}

func (c layout) repairs(method, level int) int { return c.cell(method, len(kinds), 0, level) }
func (c layout) size() int                     { return c.cell(c.methods, 0, 0, 0) }

// A gauge measures the errors of a ladder's runs.
type gauge struct {
	*ladder
	layout     layout
	weights    [][][2]controls // by method, level and moment
	summariser stats.Summariser

	truths   [][]float64
	controls [][2][]controls         // by level, moment and lane
	errors   [][len(kinds)][]float64 // by level, kind and lane; NaN for a lost path
	product  []float64
	kept     []float64
	cells    []stats.Moments
}

func (s *study) newGauge(methods []*method, weights [][][2]controls) *gauge {
	g := &gauge{ladder: s.newLadder(methods), layout: layout{len(methods), len(s.Steps)}, weights: weights}
	row := func() []float64 { return kernels.NewRows(1, s.lanes).Row(0) }
	g.summariser.Kernels, g.product, g.kept, g.cells = s.kernels, row(), row(), make([]stats.Moments, g.layout.size())
	for range s.Steps {
		g.controls = append(g.controls, [2][]controls{make([]controls, s.lanes), make([]controls, s.lanes)})
		g.errors = append(g.errors, [len(kinds)][]float64{row(), row(), row()})
	}
	for range s.solution {
		g.truths = append(g.truths, row())
	}
	if s.solution == nil {
		g.truths = g.truth.x
	}
	return g
}

// simulate runs a tile, and prepares its true values and controls.
func (g *gauge) simulate(ctx context.Context, first uint64) error {
	if err := g.climb(ctx, first); err != nil {
		return err
	}
	for i, solution := range g.solution {
		for lane, w := range g.whole.w.Row(i) {
			g.truths[i][lane] = solution.at(w)
		}
	}
	for level := 0; len(g.runs) > 0 && level < len(g.Steps); level++ {
		for moment, into := range g.controls[level] {
			g.fillControls(into, g.runs[0][level].level, g.truths, moment+1)
		}
	}
	return nil
}

// compare writes each lane's errors. With no x, it writes the sizes of the true values.
func (g *gauge) compare(into [len(kinds)][]float64, x [][]float64) {
	const farOut, largest = 1e8, 1e75 // the square of an error's square must not overflow
	for lane := range g.lanes {
		var distance, first, second, size float64
		for i, truths := range g.truths {
			truth := truths[lane]
			difference, sum := truth, truth
			if x != nil {
				difference, sum = x[i][lane]-truth, x[i][lane]+truth
			}
			distance, first, second = math.FMA(difference, difference, distance), first+difference, math.FMA(difference, sum, second)
			size += math.Abs(truth) + math.Abs(g.X0[i])
		}
		if distance = math.Sqrt(distance); !(distance <= farOut*(1+size) && size < largest) {
			distance, first, second = math.NaN(), math.NaN(), math.NaN()
		}
		into[0][lane], into[1][lane], into[2][lane] = distance, first, second
	}
}

// summarise takes the moments of the paths that are not lost.
func (g *gauge) summarise(row []float64) stats.Moments {
	if g.kernels.FirstOutside(row, math.Inf(-1), math.Inf(1)) == len(row) {
		return g.summariser.Of(row)
	}
	kept := g.kept[:0]
	for _, x := range row {
		if !math.IsNaN(x) {
			kept = append(kept, x)
		}
	}
	return g.summariser.Of(kept)
}

// measure fills the cells from the tile's first paths.
func (g *gauge) measure(paths int) {
	record := func(first int, x [][]float64) {
		g.compare(g.errors[0], x)
		for kind, row := range g.errors[0] {
			g.cells[first+kind] = g.summarise(row[:paths])
		}
	}
	if record(sizeCells, nil); g.halved != nil {
		record(halvedCells, g.halved.x)
	}
	for m, runs := range g.runs {
		for a, r := range runs {
			g.compare(g.errors[a], r.x)
			g.control(m, a)
			g.cells[g.layout.repairs(m, a)] = countPositive(r.outside[:paths])
			for kind, row := range g.errors[a] {
				g.cells[g.layout.cell(m, kind, a, a)] = g.summarise(row[:paths])
				for b := range a {
					g.kernels.Do(kernels.Mul, g.product, row, g.errors[b][kind])
					g.cells[g.layout.cell(m, kind, a, b)] = g.summarise(g.product[:paths])
				}
			}
		}
	}
}

// control subtracts the control variates from a run's weak errors.
func (g *gauge) control(method, level int) {
	for moment, weights := range g.weights[method][level] {
		if weights == (controls{}) {
			continue
		}
		errors, mean := g.errors[level][1+moment], g.controlMean(moment+1)
		for lane, c := range g.controls[level][moment] {
			c[0] -= mean
			errors[lane] -= dot(weights[:], c[:])
		}
	}
}

// countPositive returns a cell that holds only a count.
func countPositive(row []float64) (count stats.Moments) {
	for _, x := range row {
		if x > 0 {
			count.N++
		}
	}
	return count
}
