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

func isNormal(x float64) bool { return math.Float64bits(x)-1<<52 < 2046<<52 }

// logParts splits x into 2^e (1+f), with 1+f between √½ and √2. Then ln(1+f) = 2 atanh(-s).
func logParts(x float64) (e, f, s float64) {
	shifted := math.Float64bits(x) + (oneBits - halfRoot2Bits)
	m := math.Float64frombits(shifted&(1<<52-1) + halfRoot2Bits)
	return float64(int64(shifted>>52) - 1023), m - 1, (m - 1) / (-1 - m)
}

func log(x float64) float64 {
	scaled := 0.0
	if !isNormal(x) {
		switch {
		case x == 0:
			return math.Inf(-1)
		case x < 0:
			return math.NaN()
		case !(x < 1):
			return x
		}
		x, scaled = x*0x1p54, 54
	}
	e, f, s := logParts(x)
	e -= scaled
	z, p := s*s, logSeries[0]
	for _, c := range logSeries[1:] {
		p = math.FMA(p, z, c)
	}
	return math.FMA(e, ln2High, math.FMA(e, ln2Low, math.FMA(math.FMA(p, z, f), s, f)))
}

// logs is log for a slice. Each result is a long chain of dependent operations, so four are advanced together.
func logs(dst, x []float64) {
	for len(x) >= 4 && isNormal(x[0]) && isNormal(x[1]) && isNormal(x[2]) && isNormal(x[3]) {
		var e, f, s [4]float64
		for k, v := range x[:4] {
			e[k], f[k], s[k] = logParts(v)
		}
		z0, z1, z2, z3 := s[0]*s[0], s[1]*s[1], s[2]*s[2], s[3]*s[3]
		p0, p1, p2, p3 := logSeries[0], logSeries[0], logSeries[0], logSeries[0]
		for _, c := range logSeries[1:] {
			p0, p1, p2, p3 = math.FMA(p0, z0, c), math.FMA(p1, z1, c), math.FMA(p2, z2, c), math.FMA(p3, z3, c)
		}
		for k, p := range [4]float64{p0, p1, p2, p3} {
			dst[k] = math.FMA(e[k], ln2High, math.FMA(e[k], ln2Low, math.FMA(math.FMA(p, s[k]*s[k], f[k]), s[k], f[k])))
		}
		dst, x = dst[4:], x[4:]
	}
	for i, v := range x {
		dst[i] = log(v)
	}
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
