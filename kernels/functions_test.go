package kernels

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// bigExp sums the Taylor series at x/2^20 in 200 bits, and squares.
func bigExp(x float64) *big.Float {
	number := func(v float64) *big.Float { return new(big.Float).SetPrec(200).SetFloat64(v) }
	small, term, sum := number(x), number(1), number(1)
	small.SetMantExp(small, -20)
	for k := 1.0; k < 14; k++ {
		sum.Add(sum, term.Quo(term.Mul(term, small), number(k)))
	}
	for range 20 {
		sum.Mul(sum, sum)
	}
	return sum
}

func ulp(x float64) float64 { return math.Abs(x) - math.Nextafter(math.Abs(x), 0) }

// relativeGap returns (want - x)/unit.
func relativeGap(want *big.Float, x, unit float64) float64 {
	gap, _ := want.Quo(want.Sub(want, big.NewFloat(x)), big.NewFloat(unit)).Float64()
	return math.Abs(gap)
}

func TestExpAndLogAreWithinTwoUlp(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for i := range 6000 {
		x := []float64{1454*r.Float64() - 744.3, r.NormFloat64(), 1e-9 * r.NormFloat64()}[i%3]
		if off := relativeGap(bigExp(x), exp(x), ulp(exp(x))); off > 2 {
			t.Fatalf("exp(%v) is off by %v ulp", x, off)
		}
		x = []float64{math.Float64frombits(r.Uint64N(0x7FF << 52)), 0.3 + 2*r.Float64(), 1 + 1e-9*r.NormFloat64(), math.Float64frombits(r.Uint64N(1 << 52))}[i%4]
		// An error of d in the logarithm is a relative error of d in its exponential.
		if off := relativeGap(bigExp(log(x)), x, x) / ulp(log(x)); off > 2 {
			t.Fatalf("log(%v) is off by %v ulp", x, off)
		}
	}
}

func TestOtherFunctionsAgreeWithPackageMath(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for range 20000 {
		x := r.NormFloat64() * math.Pow(10, 14*r.Float64()-12)
		for op, want := range map[Op]float64{Expm1: math.Expm1(x), Log1p: math.Log1p(x), Sin: math.Sin(x), Cos: math.Cos(x)} {
			if got := op.Of(x); !same(got, want) && !(math.Abs(got-want) <= 5*ulp(want)) {
				t.Fatalf("op %d of %v: %v, want %v", op, x, got, want)
			}
		}
	}
}

func TestSpecialValues(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, c := range []struct {
		op      Op
		x, want float64
	}{
		{Exp, 0, 1}, {Exp, inf, inf}, {Exp, -inf, 0}, {Exp, nan, nan}, {Exp, 709.79, inf}, {Exp, -745, 5e-324}, {Exp, -745.2, 0},
		{Log, 1, 0}, {Log, 0, -inf}, {Log, math.Copysign(0, -1), -inf}, {Log, -1, nan}, {Log, -inf, nan}, {Log, inf, inf}, {Log, nan, nan},
		{Log, 5e-324, -744.4400719213812}, {Log, math.MaxFloat64, 709.782712893384},
		{Expm1, -inf, -1}, {Expm1, 0, 0}, {Log1p, -1, -inf}, {Log1p, inf, inf}, {Cos, 0, 1}, {Sin, 0, 0}, {Sin, math.Pi / 2, 1}, {Sin, inf, nan},
	} {
		if got := c.op.Of(c.x); !same(got, c.want) {
			t.Errorf("op %d of %v: %v, want %v", c.op, c.x, got, c.want)
		}
	}
	for _, op := range []Op{Min, Max} {
		if !math.IsNaN(op.Apply(nan, 1, 0)) || !math.IsNaN(op.Apply(1, nan, 0)) {
			t.Errorf("op %d hides a NaN", op)
		}
	}
}
