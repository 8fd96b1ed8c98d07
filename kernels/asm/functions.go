package main

import (
	"math"
)

// These mirror kernels/functions.go operation for operation. x is slot 0.

func leaveUnlessSmall(w wide, x, temp slot, limit float64) {
	w.do(and, temp, x, magnitude)
	w.jumpUnlessAll(w.tests(less, temp, limit), "finish")
}

func horner(w wide, dst, x slot, coefficients []float64) {
	w.mulAdd(dst, x, coefficients[0], coefficients[1])
	for _, c := range coefficients[2:] {
		w.mulAdd(dst, dst, x, c)
	}
}

func exp(w wide, x slot, minusOne bool) operand {
	const scale, k, q slot = 1, 2, 3
	leaveUnlessSmall(w, x, k, expLimit)
	w.mulAdd(scale, x, math.Log2E, rounder)
	w.do(sub, k, scale, rounder)
	w.mulAdd(x, k, -ln2High, x)
	w.mulAdd(x, k, -ln2Low, x)
	horner(w, q, x, expSeries[:])
	w.do(mul, k, x, x)
	w.mulAdd(q, q, k, x)
	w.shiftLeft(scale, scale, 52)
	w.do(addInt, scale, scale, 1.0)
	addend := scale
	if minusOne {
		addend = k
		w.do(sub, addend, scale, 1.0)
	}
	w.mulAdd(q, q, scale, addend)
	return q
}

func logarithm(w wide, x slot) operand {
	const e, f, s, z, p slot = 1, 2, 3, 4, 5
	w.do(addInt, x, x, bits(oneBits-halfRoot2Bits))
	w.shiftRight(e, x, 52)
	w.do(or, e, e, 0x1p52)
	w.do(sub, e, e, 0x1p52+1023.0)
	leaveUnlessSmall(w, e, f, 1022)
	w.do(and, x, x, bits(1<<52-1))
	w.do(addInt, x, x, bits(halfRoot2Bits))
	w.do(sub, f, x, 1.0)
	w.do(sub, s, -1.0, x)
	w.do(div, s, f, s)
	w.do(mul, z, s, s)
	horner(w, p, z, logSeries[:])
	w.mulAdd(p, p, z, f)
	w.mulAdd(f, p, s, f)
	w.mulAdd(f, e, ln2Low, f)
	w.mulAdd(f, e, ln2High, f)
	return f
}

func sine(w wide, x slot, phase float64) operand {
	const turns, k, p slot = 1, 2, 3
	leaveUnlessSmall(w, x, k, sinLimit)
	w.mulAdd(turns, x, 1/math.Pi, phase)
	w.do(add, turns, turns, rounder)
	w.do(sub, k, turns, rounder)
	w.do(sub, k, k, phase)
	for _, part := range piParts {
		w.mulAdd(x, k, -part, x)
	}
	w.do(mul, k, x, x)
	horner(w, p, k, sinSeries[:])
	w.do(mul, k, k, x)
	w.mulAdd(x, k, p, x)
	w.each(func(r []vreg) { w.pick(r[0], test{less, r[0], r[1]}, r[0], r[1]) }, x, 1.0)
	w.each(func(r []vreg) { w.pick(r[0], test{less, r[1], r[0]}, r[0], r[1]) }, x, -1.0)
	w.shiftLeft(turns, turns, 63)
	w.do(xor, x, x, turns)
	return x
}
