// Package correlation checks and factors correlation matrices. The factor feeds simulated values, so it is computed
// here and not by gonum, whose rounding depends on the CPU.
package correlation

import (
	"math"
	"slices"

	"pathwise.example/pathwise/internal/fault"
)

// tolerance forgives the rounding of a matrix that was computed, or printed to ten digits.
const tolerance = 1e-9

func square(size int, entry func(i, j int) float64) [][]float64 {
	matrix := make([][]float64, size)
	for i := range matrix {
		matrix[i] = make([]float64, size)
		for j := range size {
			matrix[i][j] = entry(i, j)
		}
	}
	return matrix
}

// Decay returns the matrix rho^|i-j|.
func Decay(rho float64, size int) [][]float64 {
	powers := []float64{1}
	for len(powers) < size {
		powers = append(powers, rho*powers[len(powers)-1])
	}
	return square(size, func(i, j int) float64 { return powers[max(i-j, j-i)] })
}

func checkShape(kind string, matrix [][]float64, rows, columns int) error {
	if len(matrix) != rows {
		return fault.Input("the %s matrix has %d rows, but needs %d", kind, len(matrix), rows)
	}
	for i, row := range matrix {
		if len(row) != columns {
			return fault.Input("row %d of the %s matrix has %d entries, but needs %d", i+1, kind, len(row), columns)
		}
		if j := slices.IndexFunc(row, func(x float64) bool { return !(math.Abs(x) <= 1e150) }); j >= 0 {
			return fault.Input("row %d, column %d of the %s matrix is %v", i+1, j+1, kind, row[j])
		}
	}
	return nil
}

// Check returns a tidy copy of a correlation matrix, or the reason that it is none.
func Check(matrix [][]float64, size int) ([][]float64, error) {
	if err := checkShape("correlation", matrix, size, size); err != nil {
		return nil, err
	}
	for i, row := range matrix {
		if math.Abs(row[i]-1) > tolerance {
			return nil, fault.Input("a correlation matrix has 1 on its diagonal, but row %d has %v; is it a covariance matrix?", i+1, row[i])
		}
	}
	tidy, _, err := normalise("correlation", matrix)
	return tidy, err
}

// FromCovariance splits a covariance matrix into correlations and standard deviations.
func FromCovariance(matrix [][]float64, size int) (correlation [][]float64, sigmas []float64, err error) {
	if err := checkShape("covariance", matrix, size, size); err != nil {
		return nil, nil, err
	}
	return normalise("covariance", matrix)
}

// FromVolatility does the same for σσᵀ.
func FromVolatility(matrix [][]float64, size int) (correlation [][]float64, sigmas []float64, err error) {
	if len(matrix) == 0 {
		return nil, nil, fault.Input("the volatility matrix is empty")
	}
	if err := checkShape("volatility", matrix, size, max(1, len(matrix[0]))); err != nil {
		return nil, nil, err
	}
	return normalise("volatility", square(size, func(i, j int) (sum float64) {
		for k, x := range matrix[i] {
			sum = math.FMA(x, matrix[j][k], sum)
		}
		return sum
	}))
}

func normalise(kind string, matrix [][]float64) (tidy [][]float64, sigmas []float64, err error) {
	for i, row := range matrix {
		if row[i] < 0 {
			return nil, nil, fault.Input("the %s matrix has the negative variance %v in row %d", kind, row[i], i+1)
		}
		sigmas = append(sigmas, math.Sqrt(row[i]))
		for j := range i {
			if scale := float64(sigmas[i] * sigmas[j]); math.Abs(row[j]-matrix[j][i]) > tolerance*scale {
				return nil, nil, fault.Input("the %s matrix is not symmetric: row %d, column %d has %v, but row %[3]d, column %[2]d has %[5]v",
					kind, i+1, j+1, row[j], matrix[j][i])
			} else if math.Abs(row[j]) > (1+tolerance)*scale {
				return nil, nil, fault.Input("the %s matrix is not positive semi-definite: row %d, column %d gives a correlation of %.6g",
					kind, i+1, j+1, row[j]/scale)
			}
		}
	}
	tidy = square(len(matrix), func(i, j int) float64 {
		switch entry := matrix[max(i, j)][min(i, j)]; {
		case i == j:
			return 1
		case entry == 0:
			return 0
		case math.Abs(entry) == matrix[i][i] && matrix[i][i] == matrix[j][j]:
			return math.Copysign(1, entry) // exactly, so that twin cohorts get equal paths
		default:
			return max(-1, min(entry/(sigmas[i]*sigmas[j]), 1))
		}
	})
	if _, ok := Factor(tidy); !ok {
		return nil, nil, fault.Input("the %s matrix is not positive semi-definite (it has a negative eigenvalue), so no noise can have it", kind)
	}
	return tidy, sigmas, nil
}

// Factor returns L with LLᵀ = matrix, with as many columns as the matrix has rank, by Cholesky's method with pivoting.
// ok is false if the matrix is indefinite.
func Factor(matrix [][]float64) (factor [][]float64, ok bool) {
	size := len(matrix)
	rest := square(size, func(i, j int) float64 { return matrix[i][j] })
	factor, column := make([][]float64, size), make([]float64, size)
	for {
		pivot := 0
		for i := range size {
			if rest[i][i] > rest[pivot][pivot] {
				pivot = i
			}
		}
		if !(rest[pivot][pivot] > 1e-13) {
			break
		}
		root := math.Sqrt(rest[pivot][pivot])
		for i := range size {
			column[i] = rest[pivot][i] / root
			factor[i] = append(factor[i], column[i])
		}
		for i, row := range rest {
			for j := 0; column[i] != 0 && j < size; j++ {
				row[j] = math.FMA(-column[i], column[j], row[j])
			}
		}
		// What remains of the pivot's row, and of its exact copies, is rounding.
		for i := range size {
			if math.Abs(matrix[pivot][i]) == 1 && slices.EqualFunc(matrix[pivot], matrix[i], func(a, b float64) bool { return a*matrix[pivot][i] == b }) {
				for j := range size {
					rest[i][j], rest[j][i] = 0, 0
				}
			}
		}
	}
	return factor, !slices.ContainsFunc(rest, func(row []float64) bool {
		return slices.ContainsFunc(row, func(x float64) bool { return !(math.Abs(x) <= 10*tolerance) })
	})
}
