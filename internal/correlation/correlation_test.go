package correlation

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestFactorMultipliesBack(t *testing.T) {
	twins := [][]float64{{1, 0.3, 0.3, -0.2}, {0.3, 1, 1, 0.7}, {0.3, 1, 1, 0.7}, {-0.2, 0.7, 0.7, 1}}
	planar, _, err := FromVolatility([][]float64{{1, 2}, {3, 1}, {0.1, -5}, {2, 2}}, 4)
	if err != nil {
		t.Fatal(err)
	}
	for rank, matrix := range map[int][][]float64{1: Decay(-1, 5), 2: planar, 3: twins, 60: Decay(0.999, 60)} {
		factor, ok := Factor(matrix)
		if !ok || len(factor[0]) != rank {
			t.Fatalf("rank %d: got %d, %v", rank, len(factor[0]), ok)
		}
		for i, row := range matrix {
			for j, want := range row {
				if got := floats.Dot(factor[i], factor[j]); math.Abs(got-want) > 1e-13 {
					t.Errorf("rank %d, entry %d,%d: %v, want %v", rank, i, j, got, want)
				}
			}
		}
	}
	if factor, _ := Factor(twins); !slices.Equal(factor[1], factor[2]) {
		t.Errorf("twins differ: %v", factor)
	}
}

func TestBadMatricesAreRefusedWithTheReason(t *testing.T) {
	for want, matrix := range map[string][][]float64{
		"not symmetric":       {{1, 0.5, 0}, {0.4, 1, 0}, {0, 0, 1}},
		"negative eigenvalue": {{1, 0.9, -0.9}, {0.9, 1, 0.9}, {-0.9, 0.9, 1}},
		"semi-definite (":     {{1, 1, 0}, {1, 1, 0.5}, {0, 0.5, 1}},
		"correlation of 1.5":  {{1, 1.5, 0}, {1.5, 1, 0}, {0, 0, 1}},
		"diagonal":            {{2, 0, 0}, {0, 1, 0}, {0, 0, 1}},
		"has 1 rows":          {{1, 0, 0}},
		"has 2 entries":       {{1, 0, 0}, {0, 1}, {0, 0, 1}},
		"is NaN":              {{1, 0, 0}, {0, 1, math.NaN()}, {0, 0, 1}},
	} {
		if _, err := Check(matrix, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestCovarianceSplits(t *testing.T) {
	matrix, sigmas, err := FromCovariance([][]float64{{4, 3, 0}, {3, 9, 0}, {0, 0, 0}}, 3)
	if err != nil || matrix[0][1] != 0.5 || matrix[2][2] != 1 || !slices.Equal(sigmas, []float64{2, 3, 0}) {
		t.Errorf("got %v, %v, %v", matrix, sigmas, err)
	}
}
