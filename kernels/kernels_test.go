package kernels

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
)

var portable = &Set{name: "portable"}

func eachSet(t *testing.T, test func(*testing.T, *Set, *rand.Rand)) {
	for _, s := range available() {
		t.Run(s.name, func(t *testing.T) { test(t, s, rand.New(rand.NewPCG(1, 2))) })
	}
}

var (
	lengths  = []int{0, 1, 2, 7, 8, 31, 63, 64, 65, 127, 128, 200, 512, 575}
	specials = []float64{0, math.Copysign(0, -1), 1, -1, math.Inf(1), math.Inf(-1), math.NaN(), -math.NaN(), 5e-324, 0x1p-1022,
		math.MaxFloat64, -math.MaxFloat64, 708, -708, 709.7, -745, 0x1p40}
)

// sample is mostly ordinary, so that whole groups stay in the assembly.
func sample(r *rand.Rand, n int, wild bool) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Exp(r.NormFloat64())
		if wild && r.IntN(40) == 0 {
			x[i] = []float64{specials[r.IntN(len(specials))], math.Float64frombits(r.Uint64()), -x[i]}[r.IntN(3)]
		}
	}
	return x
}

func same(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) || a != a && b != b }

func poisoned(n int) []float64 { return slices.Repeat([]float64{-12345}, n) }

// An emulated CPU must really run the kernel that it was started for.
func TestExpectedKernelIsChosen(t *testing.T) {
	s, err := Select("auto")
	if err != nil || s.Name() != Names()[0] {
		t.Fatal(s, err)
	}
	if want := os.Getenv("PATHWISE_EXPECT_KERNEL"); want != "" && (s.Name() != want || want != "portable" && s.aesCounter == nil) {
		t.Fatalf("chose %s, want %s with AES", s.Name(), want)
	}
	if _, err := Select("avx3"); err == nil {
		t.Error("an unknown kernel was accepted")
	}
}

func TestOpsMatchTheirTwins(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for op := range opCount {
			for scalars := range 1 << op.Arity() {
				for trial, n := range slices.Concat(lengths, lengths) {
					var x [3][]float64
					for k := range x {
						if x[k] = sample(r, n, trial >= len(lengths)); scalars>>k&1 == 1 {
							x[k] = sample(r, 1, true)
						}
					}
					want := make([]float64, n)
					for i := range want {
						want[i] = op.Apply(x[0][i%len(x[0])], x[1][i%len(x[1])], x[2][i%len(x[2])])
					}
					got := poisoned(n + 1)
					s.Do(op, got[:n], x[:op.Arity()]...)
					if !slices.EqualFunc(got, append(want, -12345), same) {
						t.Fatalf("op %d, scalars %b, length %d", op, scalars, n)
					}
					if scalars&1 == 0 {
						if s.Do(op, x[0], x[:op.Arity()]...); !slices.EqualFunc(x[0], want, same) {
							t.Fatalf("op %d in place, scalars %b, length %d", op, scalars, n)
						}
					}
				}
			}
		}
	})
}

func TestOpsOnEveryPairOfSpecialValues(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, _ *rand.Rand) {
		for op := range opCount {
			for _, a := range specials {
				b, got := slices.Repeat(specials, 4)[:group], poisoned(group)
				s.Do(op, got, [][]float64{slices.Repeat([]float64{a}, group), b, b}[:op.Arity()]...)
				for i := range got {
					if want := op.Apply(a, b[i], b[i]); !same(got[i], want) {
						t.Fatalf("op %d of %v, %v: %v, want %v", op, a, b[i], got[i], want)
					}
				}
			}
		}
	})
}

func TestReductions(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for _, n := range lengths {
			x := sample(r, n, false)
			var space PowerSums
			got := space.Of(s, x, 0.7)
			if twin := space.Of(portable, x, 0.7); got != twin {
				t.Fatalf("length %d: sums %v, twin %v", n, got, twin)
			}
			for power, sum := range got {
				for _, v := range x {
					sum -= math.Pow(v-0.7, float64(power+1))
				}
				if math.Abs(sum) > 1e-12*math.Max(1, math.Abs(got[power])) {
					t.Fatalf("length %d: power %d is off by %v", n, power+1, sum)
				}
			}
			for _, bad := range []float64{math.NaN(), -1, math.Inf(1)} {
				for at := range n {
					y := slices.Clone(x)
					if y[at] = bad; s.FirstOutside(y, 0, 1e9) != at {
						t.Fatalf("length %d: missed %v at %d", n, bad, at)
					}
				}
			}
			if n > 0 && s.FirstOutside(x, slices.Min(x), slices.Max(x)) != n {
				t.Fatalf("length %d: the ends must count as inside", n)
			}
			x = sample(r, n, true)
			wantInside := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return !(v >= 0 && v <= 1) })
			wantBelow := slices.DeleteFunc(slices.Clone(x), func(v float64) bool { return v >= 0 })
			if below, inside := s.Window(poisoned(n), x, 0, 1); below != len(wantBelow) || !slices.Equal(inside, wantInside) {
				t.Fatalf("length %d: window %d, %v", n, below, inside)
			}
		}
	})
}

func TestMixer(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for _, size := range []int{1, 3, 4, 5, 19} {
			const lanes = 135
			matrix, src, dst := make([][]float64, size), NewRows(size, lanes), NewRows(size, lanes)
			for i := range matrix {
				matrix[i] = sample(r, size, false)
				clear(matrix[i][r.IntN(size+1):])
				copy(src.Row(i), sample(r, lanes, false))
				copy(dst.Row(i), poisoned(lanes))
			}
			s.NewMixer(matrix).Apply(dst, src)
			for i, row := range matrix {
				for lane, got := range dst.Row(i) {
					want := 0.0
					for j, weight := range row {
						want = math.FMA(weight, src.Row(j)[lane], want)
					}
					if got != want {
						t.Fatalf("size %d, row %d, lane %d: %v, want %v", size, i, lane, got, want)
					}
				}
			}
		}
	})
}

func TestCallsAllocateNothing(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		x, y, k := sample(r, 512, true), poisoned(512), []float64{2}
		if n := testing.AllocsPerRun(5, func() { s.Do(FMA, y, k, x, x); s.Do(Log, y, x); s.Window(y, x, 0, 1) }); n != 0 {
			t.Errorf("%v allocations", n)
		}
	})
}

func BenchmarkKernels(b *testing.B) {
	rows, r := NewRows(2, 512), rand.New(rand.NewPCG(1, 2))
	x, y := rows.Row(0), rows.Row(1)
	copy(x, sample(r, len(x), false))
	for _, s := range available() {
		var sums PowerSums
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"fma", func() { s.Do(FMA, y, x[:1], x, x) }},
			{"exp", func() { s.Do(Exp, y, x) }},
			{"log", func() { s.Do(Log, y, x) }},
			{"firstOutside", func() { s.FirstOutside(x, 0, 1e9) }},
			{"window", func() { s.Window(y, x, 1, 1.2) }},
			{"powerSums", func() { sums.Of(s, x, 1) }},
		} {
			b.Run(s.name+"/"+c.name, func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
			})
		}
	}
}
