package scheme

import (
	"math"
	"slices"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model/formula"
)

// needDerivatives refuses a model made of Go functions.
func (s Step) needDerivatives() error {
	_, err := formula.Compile([]string{"t"}, formula.Assignment{To: "#slope", Value: s.Drift[0].Diff("t")})
	return err
}

func (s Step) needAdditive() error {
	for i, row := range s.Diffusion {
		for _, b := range row {
			if used := s.used(b); used != nil {
				return fault.Input("it needs additive noise, and the diffusion of %s depends on %s", s.Components[i], s.Components[used[0]])
			}
		}
	}
	return nil
}

func (s Step) needCommutative() error {
	if err := s.needDerivatives(); err != nil {
		return err
	}
	for i, row := range s.Diffusion {
		for k, b := range row {
			for _, j := range s.movers(b) {
				if !s.agree(s.L(j, b), s.L(k, row[j])) {
					return fault.Input("noises %d and %d do not commute in %s", min(j, k)+1, max(j, k)+1, s.Components[i])
				}
			}
		}
	}
	return nil
}

// needDiagonal wants no noise to move another's coefficients. That holds for scalar and additive noise too.
func (s Step) needDiagonal() error {
	for i, row := range s.Diffusion {
		for k, b := range row {
			for _, j := range s.movers(b) {
				if j != k {
					return fault.Input("it needs scalar, diagonal or additive noise, and noise %d can move the coefficient of noise %d in %s", j+1, k+1, s.Components[i])
				}
			}
		}
	}
	return nil
}

// agree reports whether two expressions are the same function, by trying them at points of both signs and many sizes.
func (s Step) agree(f, g expr) bool {
	compared := f == g
	used := slices.Concat(s.used(f), s.used(g))
	for trial := 0; f != g && trial < 60; trial++ {
		point := map[string]float64{"t": 0.37 * float64(1+trial*trial)}
		for _, i := range used {
			_, spread := math.Modf(float64((trial+1)*(i+2)*(i+3)) / math.Phi)
			point[s.Components[i]] = (spread - float64(trial%3)/3) * math.Pow10(trial/3%7-3)
		}
		if a, b := f.Eval(point), g.Eval(point); !math.IsNaN(a - b) {
			if math.Abs(a-b) > 1e-9*math.Abs(a) {
				return false
			}
			compared = true
		}
	}
	return compared
}

// blocks divides the components into groups whose drifts do not depend on any other group.
func (s Step) blocks() (blocks [][]int) {
	neighbours := make([][]int, len(s.X))
	for i, a := range s.Drift {
		for _, l := range s.used(a) {
			neighbours[i], neighbours[l] = append(neighbours[i], l), append(neighbours[l], i)
		}
	}
	seen := make([]bool, len(s.X))
	for first := range s.X {
		var block []int
		for waiting := []int{first}; len(waiting) > 0; waiting = waiting[1:] {
			if i := waiting[0]; !seen[i] {
				seen[i], block, waiting = true, append(block, i), append(waiting, neighbours[i]...)
			}
		}
		if slices.Sort(block); block != nil {
			blocks = append(blocks, block)
		}
	}
	return blocks
}
