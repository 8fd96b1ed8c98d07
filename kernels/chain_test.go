package kernels

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFusedCallsKeepTheirBits(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for _, n := range lengths[2:] {
			x, y, z, sum, dst, k := sample(r, n, true), sample(r, n, true), sample(r, n, true), poisoned(n), poisoned(n), sample(r, 3, false)
			last := s.Bind(FMA, dst, k[:1], z, sum)
			for _, c := range []struct {
				calls []Call
				count int
			}{
				{[]Call{s.Bind(FMA, sum, k[1:2], x, y), last}, 2},
				{[]Call{s.Bind(FMA, sum, k[1:2], x, k[2:]), last}, 2},
				{[]Call{s.Bind(Mul, sum, k[1:2], x), last}, 2},
				{[]Call{s.Bind(Div, sum, k[2:], x), s.Bind(FMA, sum, k[1:2], x, sum), last}, 3},
				{[]Call{s.Bind(Div, sum, k[2:], x), s.Bind(FMA, sum, k[1:2], y, sum), last}, 1},
				{[]Call{s.Bind(Mul, sum, k[1:2], x), s.Bind(FMA, dst, k[:1], sum, sum)}, 1},
			} {
				fused, count := s.Fuse(c.calls, func(int) bool { return true })
				if _, needed := s.Fuse(c.calls, func(int) bool { return false }); count != c.count || needed != 1 {
					t.Fatalf("fused %d calls, want %d; and %d with a result still needed", count, c.count, needed)
				}
				k[0], k[1], k[2] = k[1], k[2], k[0] // scalars are read at each run
				for i := range c.calls[:count] {
					c.calls[i].Run()
				}
				want := slices.Clone(fused.dst)
				copy(fused.dst, poisoned(n))
				if fused.Run(); !slices.EqualFunc(fused.dst, want, same) {
					t.Fatalf("length %d, first op %d", n, c.calls[0].op)
				}
			}
		}
	})
}
