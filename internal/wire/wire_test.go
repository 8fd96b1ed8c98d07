package wire

import (
	"errors"
	"math"
	"testing"

	"pathwise.example/pathwise/internal/fault"
)

func TestAReaderRefusesAnyOtherLength(t *testing.T) {
	var w Writer
	w.Uints(2)
	w.Floats(1.5, -math.NaN())
	for size := range len(w) + 2 {
		r := NewReader(append(w, 0)[:size])
		count, first, second := r.Count(1), r.Float(), r.Float()
		err := r.Close()
		if size != len(w) && !errors.Is(err, fault.ErrInput) {
			t.Errorf("%d of %d bytes gave %v", size, len(w), err)
		}
		if size == len(w) && (err != nil || count != 2 || first != 1.5 || math.Float64bits(second) != math.Float64bits(math.NaN())) {
			t.Errorf("got %v, %v, %v, %v", count, first, second, err)
		}
	}
}
