package kernels

import "math"

// PowerSums is working space for sums of powers. Element i goes to lane i mod 8 on every CPU.
type PowerSums struct{ lanes [4][8]float64 }

// Of returns the sums of the first four powers of x[i] - centre.
func (p *PowerSums) Of(s *Set, x []float64, centre float64) (sums [4]float64) {
	done := s.powerSums.whole(len(x))
	if done > 0 {
		s.powerSums(address(p.lanes[:]), address(x), nil, nil, done, math.Float64bits(centre), 0)
	} else {
		clear(p.lanes[:])
	}
	p.add(x[done:], centre)
	for power := range sums {
		l := &p.lanes[power]
		sums[power] = ((l[0] + l[1]) + (l[2] + l[3])) + ((l[4] + l[5]) + (l[6] + l[7]))
	}
	return sums
}

func (p *PowerSums) add(x []float64, centre float64) {
	for i, v := range x {
		d := v - centre
		square := float64(d * d)
		p.lanes[0][i&7] += d
		p.lanes[1][i&7] += square
		p.lanes[2][i&7] = math.FMA(square, d, p.lanes[2][i&7])
		p.lanes[3][i&7] = math.FMA(square, square, p.lanes[3][i&7])
	}
}

// FirstOutside returns the index of the first value that is NaN or not within [low, high], or else len(x).
func (s *Set) FirstOutside(x []float64, low, high float64) int {
	done := s.firstOutside.whole(len(x))
	if done > 0 {
		done = s.firstOutside(nil, address(x), nil, nil, done, math.Float64bits(low), math.Float64bits(high))
	}
	for ; done+4 <= len(x); done += 4 {
		if v := x[done : done+4]; !(low <= v[0] && v[0] <= high && low <= v[1] && v[1] <= high && low <= v[2] && v[2] <= high && low <= v[3] && v[3] <= high) {
			break
		}
	}
	for i, v := range x[done:] {
		if !(low <= v && v <= high) {
			return done + i
		}
	}
	return len(x)
}

// Window counts the values that are below low or NaN, and packs those within [low, high] into space, in order.
// space is at least as long as x.
func (s *Set) Window(space, x []float64, low, high float64) (below int, inside []float64) {
	space = space[:len(x)]
	kept, done := 0, s.window.whole(min(len(x), math.MaxInt32))
	if done > 0 {
		counts := uint64(s.window(address(space), address(x), nil, nil, done, math.Float64bits(low), math.Float64bits(high)))
		below, kept = int(counts>>32), int(uint32(counts))
	}
	for _, v := range x[done:] {
		space[kept] = v
		reaches := count(v >= low)
		below, kept = below+1-reaches, kept+reaches&count(v <= high)
	}
	return below, space[:kept]
}

// count compiles to a flag, where a branch on random data would be mispredicted.
func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
