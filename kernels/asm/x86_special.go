package main

import (
	"math"

	avo "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ziggurat writes a candidate to dst for each word at a, from the edges at b, and sets its bit at c if it is accepted.
func (x *x86) ziggurat(name string) string {
	const two, three, size, even, odd, edge, z vreg = 0, 1, 2, 3, 4, 5, 6
	const groups = 4 // of eight words in each turn of the loop
	x.begin(name)
	x.constant(two, math.Float64bits(2))
	x.constant(three, math.Float64bits(3))
	x.constant(size, uint64(magnitude))
	x.label("loop")
	for first := 0; first < 8*groups; first += x.width {
		// One 128-bit load fetches a layer's edge and the next; gather instructions are slower.
		for lane := range x.width {
			layer, pairs := x86GP[spare0], even+vreg(lane%2)
			x.MOVL(memory(argA, 8*(first+lane)), layer.As32())
			x.ANDL(avo.U32(1023), layer.As32())
			entry := avo.Mem{Base: x86GP[argB], Index: layer, Scale: 8}
			switch lane / 2 {
			case 0:
				x.VMOVUPD(entry, vector(pairs, 2))
			case 1:
				x.VINSERTF128(avo.U8(1), entry, vector(pairs, 4), vector(pairs, 4))
			default:
				x.VINSERTF64X2(avo.U8(lane/2), entry, x.v(pairs), x.v(pairs))
			}
		}
		x.load(z, argA, 8*first)
		x.shift(z, z, -12)
		x.binary(or, z, z, two)
		x.binary(sub, z, z, three)
		x.binary(zipLow, edge, even, odd)
		x.binary(mul, z, z, edge)
		x.store(z, argDst, 8*first)
		x.binary(and, z, z, size)
		x.binary(zipHigh, edge, even, odd)
		x.storeAccepted(test{less, z, edge}, first)
	}
	x.advance(argA, 64*groups)
	x.advance(argDst, 64*groups)
	x.advance(argC, groups)
	x.advance(done, 8*groups)
	x.jumpIfBelow(done, argN, "loop")
	x.end()
	return name
}

func (x *x86) storeAccepted(accepted test, first int) {
	low, high := x86GP[spare1], x86GP[spare2]
	switch {
	case x.masks():
		x.compare(accepted, reg.K1)
		x.KMOVB(reg.K1, memory(argC, first/8))
	case first%8 == 0:
		x.allHold(low, accepted)
	default:
		x.allHold(high, accepted)
		x.SHLL(avo.U8(4), high.As32())
		x.ORL(high.As32(), low.As32())
		x.MOVB(low.As8(), memory(argC, first/8))
	}
}

// window packs the values of a within [u, v] into dst. It returns their count, plus 2^32 times the count that do not reach u.
func (x *x86) window(name string) string {
	const low, high, value, order, reached, one vreg = 0, 1, 2, 3, 4, 5
	kept, below, mask, orders := x86GP[spare0], x86GP[spare1], x86GP[spare2], x86GP[argB]
	w := start(x, name, 32/x.width)
	x.splatGP(low, argU)
	x.splatGP(high, argV)
	x.XORQ(kept, kept)
	x.binary(xor, reached, reached, reached)
	x.constant(one, 1)
	if !x.masks() {
		x.LEAQ(x.data(packingOrders()...), orders)
	}
	w.loop("loop", []gp{argA}, func() {
		for way := range w.count {
			x.load(value, argA, 8*way*x.width)
			reaches, within := test{lessOrEqual, low, value}, test{lessOrEqual, value, high}
			if x.masks() {
				x.compare(reaches, reg.K2)
				x.VPADDQ(x.v(one), x.v(reached), reg.K2, x.v(reached))
				x.compare(within, reg.K2, reg.K1)
				x.KMOVB(reg.K1, mask.As32())
				x.VCOMPRESSPD_Z(x.v(value), reg.K1, x.v(value))
			} else {
				x.compare(reaches, x.v(avx2Other))
				x.VPSUBQ(x.v(avx2Other), x.v(reached), x.v(reached))
				x.compare(within, x.v(avx2Mask))
				x.binary(and, avx2Mask, avx2Mask, avx2Other)
				x.VMOVMSKPD(x.v(avx2Mask), mask.As32())
				x.SHLL(avo.U8(5), mask.As32())
				x.VMOVUPD(avo.Mem{Base: orders, Index: mask, Scale: 1}, x.v(order))
				x.VPERMPS(x.v(value), x.v(order), x.v(value))
			}
			x.VMOVUPD(x.v(value), avo.Mem{Base: x86GP[argDst], Index: kept, Scale: 8})
			x.POPCNTL(mask.As32(), mask.As32())
			x.ADDQ(mask, kept)
		}
	})
	x.label("finish")
	if x.masks() {
		x.VEXTRACTI64X4(avo.U8(1), x.v(reached), vector(value, 4))
		x.VPADDQ(vector(value, 4), vector(reached, 4), vector(reached, 4))
	}
	x.VEXTRACTI128(avo.U8(1), vector(reached, 4), vector(value, 2))
	x.VPADDQ(vector(value, 2), vector(reached, 2), vector(reached, 2))
	x.VMOVQ(vector(reached, 2), mask)
	x.VPEXTRQ(avo.U8(1), vector(reached, 2), below)
	x.ADDQ(below, mask)
	x.MOVQ(x86GP[argN], below)
	x.SUBQ(mask, below)
	x.SHLQ(avo.U8(32), below)
	x.LEAQ(avo.Mem{Base: below, Index: kept, Scale: 1}, x86GP[done])
	x.end()
	return name
}

// packingOrders lists, for each mask of four lanes, the 32-bit shuffle that moves those lanes to the front.
func packingOrders() []uint64 {
	orders := make([]uint64, 16*4)
	for mask := range 16 {
		next := 4 * mask
		for lane := range uint64(4) {
			if mask>>lane&1 == 1 {
				orders[next] = 2*lane | (2*lane+1)<<32
				next++
			}
		}
	}
	return orders
}

func (x *x86) aesStream(name string) string { return x.aesCounter(name, x.width) }

// bigEndian is the shuffle that reverses the bytes of each 128 bits.
var bigEndian = []uint64{0x08090A0B0C0D0E0F, 0x0001020304050607}

// aesCounter writes n words of the key stream from the counter (u, v); a holds the round keys.
func (f *x86File) aesCounter(name string, width int) string {
	const states, counter, stride, reverse vreg = 8, 9, 10, 11
	v := func(r vreg) reg.Register { return vector(r, width) }
	var offsets, strides, shuffle []uint64
	for block := range uint64(width / 2) {
		offsets, strides, shuffle = append(offsets, block, 0), append(strides, uint64(width/2), 0), append(shuffle, bigEndian...)
	}
	f.begin(name)
	f.VMOVQ(x86GP[argV], vector(counter, 2))
	f.VPINSRQ(avo.U8(1), x86GP[argU], vector(counter, 2), vector(counter, 2))
	if width >= 4 {
		f.VINSERTI128(avo.U8(1), vector(counter, 2), vector(counter, 4), vector(counter, 4))
	}
	if width == 8 {
		f.VINSERTI64X4(avo.U8(1), vector(counter, 4), v(counter), v(counter))
	}
	f.VPADDQ(f.data(offsets...), v(counter), v(counter))
	f.VMOVUPD(f.data(strides...), v(stride))
	f.VMOVUPD(f.data(shuffle...), v(reverse))
	f.label("loop")
	for s := range states {
		f.VPSHUFB(v(reverse), v(counter), v(s))
		f.VPADDQ(v(stride), v(counter), v(counter))
	}
	f.encrypt(states, width)
	f.advance(done, int(states)*width)
	f.jumpIfBelow(done, argN, "loop")
	f.end()
	return name
}

// aesBlocks replaces each pair (high, low) among the n words at dst by its block of the key stream.
func (f *x86File) aesBlocks(name string) string {
	const states, reverse vreg = 4, 11
	f.begin(name)
	f.VMOVUPD(f.data(bigEndian...), vector(reverse, 2))
	f.label("loop")
	for s := range states {
		// Two narrow loads, since the caller has just stored the halves one by one.
		f.VMOVQ(memory(argDst, 16*int(s)+8), vector(s, 2))
		f.VPINSRQ(avo.U8(1), memory(argDst, 16*int(s)), vector(s, 2), vector(s, 2))
		f.VPSHUFB(vector(reverse, 2), vector(s, 2), vector(s, 2))
	}
	f.encrypt(states, 2)
	f.advance(done, 2*int(states))
	f.jumpIfBelow(done, argN, "loop")
	f.end()
	return name
}

// encrypt runs AES-128 on the first registers, stores them at dst and moves dst on.
func (f *x86File) encrypt(states vreg, width int) {
	key := vector(8, width)
	for round := range 11 {
		switch roundKey := memory(argA, 16*round); width {
		case 2:
			f.VMOVUPD(roundKey, key)
		case 4:
			f.VBROADCASTI128(roundKey, key)
		default:
			f.VBROADCASTI32X4(roundKey, key)
		}
		for s := range states {
			switch state := vector(s, width); round {
			case 0:
				f.VXORPD(key, state, state)
			case 10:
				f.VAESENCLAST(key, state, state)
				f.VMOVUPD(state, memory(argDst, 8*width*int(s)))
			default:
				f.VAESENC(key, state, state)
			}
		}
	}
	f.advance(argDst, 8*width*int(states))
}
