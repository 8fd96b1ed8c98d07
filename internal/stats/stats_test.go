package stats

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"pathwise.example/pathwise/kernels"
)

var set, _ = kernels.Select("auto")

func TestAForestMergesInAnyOrderToTheSamplesMoments(t *testing.T) {
	const chunks, size, offset = 37, 100, 1e9
	r, s := rand.New(rand.NewPCG(1, 2)), Summariser{Kernels: set}
	x, shifted := make([]float64, chunks*size), make([]float64, chunks*size)
	for i := range x {
		shifted[i] = offset + r.ExpFloat64()
		x[i] = shifted[i] - offset
	}
	var totals []Moments
	for range 5 {
		var parts [2]Forest
		for _, i := range r.Perm(chunks) {
			parts[r.IntN(2)].Add(uint64(i), 1, []Moments{s.Of(shifted[i*size:][:size])})
		}
		if parts[0].Overlaps(&parts[1]) || !parts[0].Take(&parts[1]) || parts[0].Add(5, 1, []Moments{{}}) {
			t.Fatal("overlap is judged wrongly")
		}
		if from, to := parts[0].Gap(0, 50); from != chunks || to != 50 {
			t.Fatalf("gap from %d to %d", from, to)
		}
		totals = append(totals, parts[0].Total()[0])
	}
	got := totals[0]
	if len(slices.Compact(totals)) != 1 {
		t.Errorf("the order matters: %v", totals)
	}
	for power, sum := range []float64{got.M2, got.M3, got.M4} {
		if want := stat.Moment(float64(power+2), x, nil); math.Abs(sum/got.N/want-1) > 1e-6 {
			t.Errorf("moment %d: %v, want %v", power+2, sum/got.N, want)
		}
	}
}

func TestRefiningFindsEveryOrderStatistic(t *testing.T) {
	r, x := rand.New(rand.NewPCG(3, 4)), make([]float64, 3000)
	for i := range x {
		x[i] = []float64{0, math.Copysign(0, -1), 7, r.NormFloat64(), r.NormFloat64(), math.Exp(200 * r.NormFloat64())}[r.IntN(6)]
	}
	sorted, space := slices.Sorted(slices.Values(x)), make([]float64, len(x))
	for k := uint64(1); k <= 3000; k += 13 {
		order := Order{Low: -0.5, High: 0.5, Among: 3000} // most ranks lie outside it
		for pass := 0; order.Among > 0; pass++ {
			w := order.Closer(20)
			w.Add(set, space, x)
			if order = w.Rank(k, 3000); pass > 8 {
				t.Fatalf("rank %d does not settle: %+v", k, order)
			}
		}
		if order.Value != sorted[k-1] {
			t.Fatalf("rank %d: %v, want %v", k, order.Value, sorted[k-1])
		}
	}
}

func TestRankForgivesRounding(t *testing.T) {
	if a, b, c := Quantile(0.07).Rank(100), Quantile(0.071).Rank(100), Quantile(1e-9).Rank(100); a != 7 || b != 8 || c != 1 {
		t.Error(a, b, c)
	}
}
