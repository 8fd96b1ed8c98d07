package scheme

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/kernels"
	"pathwise.example/pathwise/model/formula"
)

const (
	mostIterations   = 200
	mostEliminations = 100_000 // a full Jacobian of 66 components
)

// newton solves y = known + h drift(t, y) for a block of components, by Newton's method with halved steps. An iteration
// is a vector program. Each lane holds its best y, that y's residual, and the move to try next. A lane that is done has
// the residual 0, which no trial can better; so its result does not depend on how long its neighbours take.
type newton struct {
	size       int
	program    *formula.Program
	workspaces sync.Pool
}

func lanesOf(role string, k int) string { return fmt.Sprint("#", role, k) }

func abs(e expr) expr             { return formula.Apply(kernels.Abs, e) }
func choose(sign, a, b expr) expr { return formula.Apply(kernels.Choose, sign, a, b) }

func newNewton(s Step, block []int) (*newton, error) {
	s.T, s.H = formula.Var("t"), formula.Var("#h")
	trial := make([]expr, len(s.X))
	for k, i := range block {
		trial[i] = formula.Var(lanesOf("best", k)).Sub(formula.Var(lanesOf("move", k)))
	}
	residuals, jacobian, inside := s.linearise(block, trial)
	moves, ok := eliminate(jacobian, slices.Clone(residuals))
	if !ok {
		return nil, fault.Input("its solver cannot take %d components whose drifts are so closely tied", len(block))
	}

	var residual, size expr
	for k, i := range block {
		residual, size = residual.Add(abs(residuals[k])), size.Add(abs(trial[i]))
	}
	best := formula.Var("#residual")
	better := best.Sub(residual)
	for _, depth := range inside {
		better = formula.Apply(kernels.Min, better, depth)
	}
	// After a move this small, Newton's next would be lost in rounding. The floor lets a root at 0 count as found.
	var slack expr
	for k, i := range block {
		allowed := formula.Apply(kernels.FMA, formula.Num(1e-9), abs(trial[i]), formula.Num(1e-300))
		if len(block) > 1 {
			allowed = allowed.Add(size.Scale(1e-13))
		}
		if room := allowed.Sub(abs(moves[k])); k == 0 {
			slack = room
		} else {
			slack = formula.Apply(kernels.Min, slack, room)
		}
	}
	assignments := []formula.Assignment{{To: "#residual", Value: choose(better, choose(slack, expr{}, residual), best)}}
	for k, i := range block {
		y, move := lanesOf("best", k), lanesOf("move", k)
		assignments = append(assignments,
			formula.Assignment{To: y, Value: choose(better, choose(slack, trial[i].Sub(moves[k]), trial[i]), formula.Var(y))},
			formula.Assignment{To: move, Value: choose(better, moves[k], formula.Var(move).Scale(0.5))})
	}
	program, err := formula.Compile([]string{"t", "#h"}, assignments...)
	return &newton{size: len(block), program: program}, err
}

// linearise returns the residuals and their Jacobian at the trial state, and its depths inside the bounds at which
// the drift has a pole. Beyond a pole lie false roots.
func (s Step) linearise(block []int, trial []expr) (residuals []expr, jacobian [][]expr, inside []expr) {
	smooth, values := s.needDerivatives() == nil, map[string]expr{}
	for _, i := range block {
		values[s.Components[i]] = trial[i]
	}
	for k, i := range block {
		bounds := s.bounds(s.Drift[i])
		for _, b := range bounds {
			if !s.finiteAt(s.stage(s.Drift[i], s.T, s.X), b, 0) {
				inside = append(inside, b.depth(trial[b.component]))
			}
		}
		a := s.stage(s.Drift[i], s.T, s.X)
		residual := s.collect(s.X[i].Sub(a.Mul(s.H))).Sub(formula.Var(lanesOf("known", k)))
		row := make([]expr, len(block))
		row[k] = formula.Num(1)
		for _, l := range s.used(a) {
			slope := a.Diff(s.Components[l])
			if !smooth {
				slope = s.secant(a, l)
			} else if bounds != nil && !s.finiteAt(slope, bounds[0], 0) && inside == nil {
				slope = choose(abs(s.collect(slope)), s.collect(slope), expr{}) // 0/0 where a root is held at its bound
			}
			m := slices.Index(block, l)
			row[m] = s.collect(row[m].Sub(slope.Mul(s.H))).Replace(values)
		}
		residuals, jacobian = append(residuals, residual.Replace(values)), append(jacobian, row)
	}
	return residuals, jacobian, inside
}

// secant stands in for the derivative of a Go function by component l.
func (s Step) secant(f expr, l int) expr {
	moved := slices.Clone(s.X)
	width := abs(s.X[l]).Add(abs(s.Drift[l].Mul(s.H)).Scale(1e-6), formula.Num(1e-6)).Scale(0x1p-24)
	moved[l] = s.X[l].Add(width)
	return s.At(f, s.T, moved).Sub(f).Div(width)
}

// eliminate solves matrix × x = right by Gauss's method, overwriting both. It needs no pivoting while the step times the
// drift's one-sided Lipschitz constant is below 1, which is also when the step's equation has just one root.
func eliminate(matrix [][]expr, right []expr) (x []expr, ok bool) {
	work := 0
	for k, pivot := range matrix {
		for i := k + 1; i < len(matrix); i++ {
			if matrix[i][k] == (expr{}) {
				continue
			}
			factor := matrix[i][k].Div(pivot[k])
			right[i] = right[i].Sub(factor.Mul(right[k]))
			for l := k + 1; l < len(pivot); l++ {
				if pivot[l] != (expr{}) {
					matrix[i][l], work = matrix[i][l].Sub(factor.Mul(pivot[l])), work+1
				}
			}
			if work > mostEliminations {
				return nil, false
			}
		}
	}
	for k, row := range slices.Backward(matrix) {
		for l := k + 1; l < len(row); l++ {
			if row[l] != (expr{}) {
				right[k] = right[k].Sub(row[l].Mul(right[l]))
			}
		}
		right[k] = right[k].Div(row[k])
	}
	return right, true
}

type workspace struct {
	kernels           *kernels.Set
	machine           *formula.Machine
	residual          []float64
	best, move, known [][]float64
}

func (n *newton) workspace(lanes int) *workspace {
	if w, ok := n.workspaces.Get().(*workspace); ok && len(w.residual) == lanes {
		return w
	}
	space, rows := kernels.NewRows(1+3*n.size, lanes), map[string][]float64{}
	add := func(name string) []float64 {
		row := space.Row(len(rows))
		rows[name] = row
		return row
	}
	w := &workspace{residual: add("#residual")}
	for k := range n.size {
		w.best, w.move, w.known = append(w.best, add(lanesOf("best", k))), append(w.move, add(lanesOf("move", k))), append(w.known, add(lanesOf("known", k)))
	}
	w.kernels, _ = kernels.Select("auto") // always there, and all sets give the same bits
	w.machine = n.program.Bind(w.kernels, lanes, func(name string) []float64 { return rows[name] })
	return w
}

var infinity = []float64{math.Inf(1)}

// solve takes the step's length, then each component's old and known values. A lane that does not converge gets NaN,
// so that its path is counted as lost.
func (n *newton) solve(t float64, in, out [][]float64) {
	w := n.workspace(len(in[0]))
	defer n.workspaces.Put(w)
	w.kernels.Do(kernels.Copy, w.residual, infinity)
	for k := range out {
		// The first trial is the known part. If that is out of bounds, halving leads back towards the old value.
		copy(w.best[k], in[1+2*k])
		copy(w.known[k], in[2+2*k])
		w.kernels.Do(kernels.Sub, w.move[k], w.best[k], w.known[k])
		w.abandon(w.move[k], -math.MaxFloat64, math.MaxFloat64)
	}
	for range mostIterations {
		if w.machine.Run(t, in[0][0]); w.kernels.FirstOutside(w.residual, 0, 0) == len(w.residual) {
			break
		}
	}
	w.abandon(w.residual, 0, 0)
	for k := range out {
		copy(out[k], w.best[k])
	}
}

// abandon gives up the lanes in which row is out of range.
func (w *workspace) abandon(row []float64, low, high float64) {
	for lane := w.kernels.FirstOutside(row, low, high); lane < len(row); lane++ {
		if !(low <= row[lane] && row[lane] <= high) {
			w.residual[lane] = 0
			for _, best := range w.best {
				best[lane] = math.NaN()
			}
		}
	}
}
