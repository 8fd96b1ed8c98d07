package main

// powerSums adds the first four powers of a[i]-u to the four rows of eight lanes at dst.
func powerSums(cpu isa, name string) string {
	const d, square slot = 4, 5
	w := start(cpu, name, 8/cpu.lanes())
	centre := vreg(slots * cpu.ways())
	w.splatGP(centre, argU)
	for power := range slot(4) {
		w.do(xor, power, power, power)
	}
	w.loop("loop", []gp{argA}, func() {
		w.read(d, argA)
		w.do(sub, d, d, centre)
		w.do(mul, square, d, d)
		w.do(add, 0, slot(0), d)
		w.do(add, 1, slot(1), square)
		w.mulAdd(2, square, d, slot(2))
		w.mulAdd(3, square, square, slot(3))
	})
	w.label("finish")
	for power := range slot(4) {
		w.write(power, argDst, 64*int(power))
	}
	w.end()
	return name
}

// firstOutside stops at or before the first group of a with a value that is not within [u, v].
func firstOutside(cpu isa, name string) string {
	const x slot = 0
	const least, most, sum, temp, low, high vreg = 4, 5, 6, 7, 8, 9
	w := start(cpu, name, 4)
	w.splatGP(low, argU)
	w.splatGP(high, argV)
	w.loop("loop", []gp{argA}, func() {
		w.read(x, argA)
		// Comparisons are the scarce instruction, so four registers are folded first. The sum is NaN if any value is.
		for i, op := range []binaryOp{lesser, greater, add} {
			w.binary(op, least+vreg(i), 0, 1)
			w.binary(op, temp, 2, 3)
			w.binary(op, least+vreg(i), least+vreg(i), temp)
		}
		w.jumpUnlessAll([]test{{lessOrEqual, low, least}, {lessOrEqual, most, high}, {equal, sum, sum}}, "finish")
	})
	w.finish()
	return name
}

// mix sets four rows to weighted sums of source rows. dst lists the four rows' addresses, a is the
// first source row, u the bytes between source rows, and b to c holds four weights per source row.
func mix(cpu isa, name string) string {
	const rows, source slot = 4, 4
	const row, weights, offset = spare0, spare1, argV
	w := start(cpu, name, cpu.ways())
	w.copyGP(offset, done)
	w.loop("strip", []gp{argA, offset}, func() {
		for sum := range rows {
			w.do(xor, sum, sum, sum)
		}
		w.copyGP(row, argA)
		w.copyGP(weights, argB)
		w.label("source")
		w.read(source, row)
		for sum := range rows {
			weight := w.register(5, int(sum)%w.count)
			w.splat(weight, weights, 8*int(sum))
			w.mulAdd(sum, weight, source, sum)
		}
		w.addGP(row, argU)
		w.advance(weights, 8*int(rows))
		w.jumpIfBelow(weights, argC, "source")
		for sum := range rows {
			w.loadGP(row, argDst, 8*int(sum))
			w.addGP(row, offset)
			w.write(sum, row, 0)
		}
	})
	w.finish()
	return name
}
