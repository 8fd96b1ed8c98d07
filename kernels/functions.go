package kernels

import "math"

// The functions here stand in for those of package math, whose last bits differ between CPUs.

// expParts splits e^x into 2^k (1+q).
func expParts(x float64) (k int64, q float64) {
	whole := math.FMA(x, math.Log2E, rounder) - rounder
	r := math.FMA(whole, -ln2Low, math.FMA(whole, -ln2High, x))
	c := &expSeries
	p := math.FMA(math.FMA(math.FMA(math.FMA(c[0], r, c[1]), r, c[2]), r, c[3]), r, c[4])
	p = math.FMA(math.FMA(math.FMA(math.FMA(math.FMA(p, r, c[5]), r, c[6]), r, c[7]), r, c[8]), r, c[9])
	return int64(whole), math.FMA(p, r*r, r)
}

func powerOfTwo(k int64) float64 { return math.Float64frombits(uint64(k+1023) << 52) }

func exp(x float64) float64 {
	switch {
	case math.Abs(x) < expLimit:
		k, q := expParts(x)
		return math.FMA(q, powerOfTwo(k), powerOfTwo(k))
	case x > 710:
		return math.Inf(1)
	case x < -746:
		return 0
	case x != x:
		return x
	}
	k, q := expParts(x)
	return float64((1 + q) * powerOfTwo(k/2) * powerOfTwo(k-k/2))
}

func expm1(x float64) float64 {
	if math.Abs(x) < expLimit {
		k, q := expParts(x)
		return math.FMA(q, powerOfTwo(k), powerOfTwo(k)-1)
	}
	return exp(x) - 1
}

func log(x float64) float64 {
	bias := int64(1023)
	if !(x >= 0x1p-1022 && x <= math.MaxFloat64) {
		switch {
		case x == 0:
			return math.Inf(-1)
		case x < 0:
			return math.NaN()
		case !(x < 1):
			return x
		}
		x, bias = x*0x1p54, bias+54
	}
	// x = 2^e m with m between √½ and √2, and ln m = 2 atanh(-s).
	shifted := math.Float64bits(x) + (oneBits - halfRoot2Bits)
	e := float64(int64(shifted>>52) - bias)
	m := math.Float64frombits(shifted&(1<<52-1) + halfRoot2Bits)
	f := m - 1
	s := f / (-1 - m)
	z, c := s*s, &logSeries
	p := math.FMA(math.FMA(math.FMA(math.FMA(math.FMA(math.FMA(c[0], z, c[1]), z, c[2]), z, c[3]), z, c[4]), z, c[5]), z, c[6])
	return math.FMA(e, ln2High, math.FMA(e, ln2Low, math.FMA(math.FMA(p, z, f), s, f)))
}

func log1p(x float64) float64 {
	u := 1 + x
	if u == 0 || math.IsInf(u, 1) {
		return log(u)
	}
	return log(u) + (x-(u-1))/u // the second term restores what 1+x rounded away
}

// sine returns sin(x + phase·π).
func sine(x, phase float64) float64 {
	if !(math.Abs(x) < sinLimit) {
		return math.NaN()
	}
	turns := math.FMA(x, 1/math.Pi, phase) + rounder
	k := turns - rounder - phase
	for _, part := range piParts {
		x = math.FMA(k, -part, x)
	}
	z, p := x*x, sinSeries[0]
	for _, c := range sinSeries[1:] {
		p = math.FMA(p, z, c)
	}
	x = max(-1, min(math.FMA(z*x, p, x), 1))
	return math.Float64frombits(math.Float64bits(x) ^ math.Float64bits(turns)<<63)
}
