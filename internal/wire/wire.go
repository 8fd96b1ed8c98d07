// Package wire reads and writes the little-endian 64-bit words that saved state is made of.
package wire

import (
	"encoding/binary"
	"math"

	"pathwise.example/pathwise/internal/fault"
)

// A Writer is the bytes written so far.
type Writer []byte

// Uints appends whole numbers.
func (w *Writer) Uints(values ...uint64) {
	for _, v := range values {
		*w = binary.LittleEndian.AppendUint64(*w, v)
	}
}

// Floats appends IEEE 754 numbers. Every NaN is written alike, since CPUs differ in their payloads.
func (w *Writer) Floats(values ...float64) {
	for _, v := range values {
		if v != v {
			v = math.NaN()
		}
		w.Uints(math.Float64bits(v))
	}
}

// A Reader gives zeros after its first error, so a decoder need check only at its end.
type Reader struct {
	data []byte
	err  error
}

// NewReader reads from data.
func NewReader(data []byte) *Reader { return &Reader{data: data} }

// Require records that the state is damaged unless the condition holds, and reports whether all is well so far.
func (r *Reader) Require(condition bool, problem string) bool {
	if !condition && r.err == nil {
		r.err, r.data = fault.Input("the saved state does not fit this run: %s", problem), nil
	}
	return r.err == nil
}

// Uint reads a whole number.
func (r *Reader) Uint() (v uint64) {
	if r.Require(len(r.data) >= 8, "it ends early") {
		v, r.data = binary.LittleEndian.Uint64(r.data), r.data[8:]
	}
	return v
}

// Float reads an IEEE 754 number.
func (r *Reader) Float() float64 { return math.Float64frombits(r.Uint()) }

// Count reads the length of a list whose items take at least wordsEach words. It refuses more than the data can
// hold, which bounds what a decoder allocates.
func (r *Reader) Count(wordsEach int) int {
	if n := r.Uint(); r.Require(n <= uint64(len(r.data)/8/wordsEach), "a list is longer than the data") {
		return int(n)
	}
	return 0
}

// Close returns the first error, or one for data left over.
func (r *Reader) Close() error {
	r.Require(len(r.data) == 0, "it has data left over")
	return r.err
}
