package main

import "math"

// The routines here take the same arguments as their namesakes in x86_special.go.

func (n *neon) ziggurat(name string) string {
	const two, three, size, even, odd, edge, z, accepted, laneBits vreg = 0, 1, 2, 3, 4, 5, 6, 7, 8
	n.begin(name)
	n.constant(two, math.Float64bits(2))
	n.constant(three, math.Float64bits(3))
	n.constant(size, uint64(magnitude))
	for pair := range vreg(4) {
		n.constant(laneBits+pair, 1<<(2*pair), 2<<(2*pair))
	}
	n.label("loop")
	n.binary(xor, accepted, accepted, accepted)
	for pair := range 4 {
		for lane := range 2 {
			n.loadGP(spare0, argA, 16*pair+8*lane)
			n.emit("AND $1023, R%d", spare0)
			n.emit("ADD R%d<<3, R%d, R%[1]d", spare0, argB)
			n.load(even+vreg(lane), spare0, 0)
		}
		n.load(z, argA, 16*pair)
		n.shift(z, z, -12)
		n.binary(or, z, z, two)
		n.binary(sub, z, z, three)
		n.binary(zipLow, edge, even, odd)
		n.binary(mul, z, z, edge)
		n.store(z, argDst, 16*pair)
		n.binary(and, z, z, size)
		n.binary(zipHigh, edge, even, odd)
		n.compare(z, test{less, z, edge})
		n.binary(and, z, z, laneBits+vreg(pair))
		n.binary(or, accepted, accepted, z)
	}
	n.fold("ORR", accepted)
	n.emit("MOVB.P R%d, 1(R%d)", neonTemp, argC)
	n.advance(argA, 64)
	n.advance(argDst, 64)
	n.advance(done, 8)
	n.jumpIfBelow(done, argN, "loop")
	n.end()
	return name
}

// window is left to the portable twin: with two lanes and no packing instruction there is little to gain.
func (n *neon) window(string) string { return "" }

const neonKeys vreg = 16

func (n *neon) aesStream(name string) string {
	const states, counter, stride vreg = 8, 9, 10
	n.beginAES(name)
	n.emit("VMOV R%d, V%d.D[0]", argU, counter)
	n.emit("VMOV R%d, V%d.D[1]", argV, counter)
	n.constant(stride, 0, 1)
	n.label("loop")
	for s := range states {
		n.emit("VREV64 V%d.B16, V%d.B16", counter, s)
		n.binary(addInt, counter, counter, stride)
	}
	n.finishAES(states)
	return name
}

func (n *neon) aesBlocks(name string) string {
	const states vreg = 4
	n.beginAES(name)
	n.label("loop")
	for s := range states {
		n.load(s, argDst, 16*int(s))
		n.emit("VREV64 V%d.B16, V%[1]d.B16", s)
	}
	n.finishAES(states)
	return name
}

func (n *neon) beginAES(name string) {
	n.begin(name)
	for round := range 11 {
		n.load(neonKeys+vreg(round), argA, 16*round)
	}
}

// finishAES encrypts and stores the first registers, and closes the loop.
func (n *neon) finishAES(states vreg) {
	for round := range vreg(10) {
		for s := range states {
			n.emit("AESE V%d.B16, V%d.B16", neonKeys+round, s)
			if round < 9 {
				n.emit("AESMC V%d.B16, V%[1]d.B16", s)
			}
		}
	}
	for s := range states {
		n.binary(xor, s, s, neonKeys+10)
		n.store(s, argDst, 16*int(s))
	}
	n.advance(argDst, 16*int(states))
	n.advance(done, 2*int(states))
	n.jumpIfBelow(done, argN, "loop")
	n.end()
}
