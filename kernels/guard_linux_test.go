package kernels

import (
	"math/rand/v2"
	"os"
	"syscall"
	"testing"
	"unsafe"
)

// guarded returns n elements that end at an unreadable page, so that any overrun is a crash.
func guarded[T float64 | uint64](t *testing.T, n int) []T {
	page := os.Getpagesize()
	size := (8*n/page + 1) * page
	memory, err := syscall.Mmap(-1, 0, size+page, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err == nil {
		err = syscall.Mprotect(memory[size:], syscall.PROT_NONE)
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = syscall.Munmap(memory) })
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[size-8*n])), n)
}

func TestNoRoutineReachesPastItsSlices(t *testing.T) {
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for _, n := range []int{2, 64, 70, 512} {
			x, y, one, words := guarded[float64](t, n), guarded[float64](t, n), guarded[float64](t, 1), guarded[uint64](t, n)
			copy(x, sample(r, n, false))
			for op := range opCount {
				s.Do(op, y, [][]float64{x, one, x}[:op.Arity()]...)
			}
			s.AES([16]byte{}).Fill(words, 0, 0)
			s.AES([16]byte{}).Blocks(words)
			s.Philox(0).Fill(words, 0, 0)
			s.Uniforms(y, words)
			s.Candidates(y, guarded[uint64](t, (n+63)/64), words, (*Edges)(guarded[float64](t, len(Edges{}))))
			new(PowerSums).Of(s, x, 0)
			if _, inside := s.Window(y, x, 0, 1e9); len(inside) != n || s.FirstOutside(x, 0, 1e9) != n {
				t.Errorf("length %d: lost values", n)
			}
		}
	})
}
