package main

const lowHalf = bits(1<<32 - 1)

// uniforms turns the words at a into numbers strictly between 0 and 1.
func uniforms(cpu isa, name string) string {
	const x slot = 0
	w := start(cpu, name, cpu.ways())
	w.loop("loop", []gp{argDst, argA}, func() {
		w.read(x, argA)
		w.shiftRight(x, x, 12)
		w.do(or, x, x, 1.0)
		w.do(sub, x, x, 1-0x1p-53)
		w.write(x, argDst, 0)
	})
	w.finish()
	return name
}

// philox writes n words from the counters (u, v), (u, v+1), …; a holds the twenty round keys.
// A lane holds one block's 32-bit word, and its upper half is ignored.
func philox(cpu isa, name string) string {
	w := start(cpu, name, cpu.ways())
	lanes, key := cpu.lanes(), vreg(slots*cpu.ways()+1)
	c0, c1, c2, c3, p0, p1 := slot(0), slot(1), slot(2), slot(3), slot(4), slot(5)
	w.label("loop")
	for way := range w.count {
		// Blocks are dealt to the lanes in the order that the final zips undo.
		offsets := make([]uint64, lanes)
		for lane := range offsets {
			offsets[lane] = uint64(way*lanes + lane/2 + lane%2*lanes/2)
		}
		w.constant(w.register(c0, way), offsets...)
		w.splatGP(w.register(c2, way), argU)
	}
	w.splatGP(key, argV)
	w.do(addInt, c0, c0, key)
	w.shiftRight(c1, c0, 32)
	w.shiftRight(c3, c2, 32)
	for round := range 10 {
		w.do(mulLow32, p0, c0, bits(0xD2511F53))
		w.do(mulLow32, p1, c2, bits(0xCD9E8D57))
		for half, s := range [][3]slot{{c0, p1, c1}, {c2, p0, c3}} {
			w.splat(key, argA, 16*round+8*half)
			w.do(xor, s[2], s[2], key)
			w.shiftRight(s[0], s[1], 32)
			w.do(xor, s[0], s[0], s[2])
		}
		c1, c3, p1, p0 = p1, p0, c1, c3
	}
	for _, word := range [][2]slot{{c0, c1}, {c2, c3}} {
		w.do(and, word[0], word[0], lowHalf)
		w.shiftLeft(word[1], word[1], 32)
		w.do(or, word[0], word[0], word[1])
	}
	w.do(zipLow, p0, c0, c2)
	w.do(zipHigh, p1, c0, c2)
	for way := range w.count {
		w.store(w.register(p0, way), argDst, 16*way*lanes)
		w.store(w.register(p1, way), argDst, 16*way*lanes+8*lanes)
	}
	w.advance(argDst, 16*w.elements())
	w.advance(argV, w.elements())
	w.advance(done, 2*w.elements())
	w.jumpIfBelow(done, argN, "loop")
	w.end()
	return name
}
