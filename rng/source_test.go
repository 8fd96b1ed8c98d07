package rng_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	//lint:ignore SA1019 users still hand sources to this package
	exprand "golang.org/x/exp/rand"
	"gonum.org/v1/gonum/stat/distuv"

	"pathwise.example/pathwise/rng"
)

func TestSourceServesOtherPackages(t *testing.T) {
	const n = 100_000
	philox, err := rng.New(rng.Config{Generator: "philox"})
	if err != nil {
		t.Fatal(err)
	}
	for name, draw := range map[string]func() float64{
		"math/rand/v2": rand.New(rng.NewSource(1, 0)).ExpFloat64,
		"x/exp/rand":   exprand.New(rng.NewSource(1, 1)).ExpFloat64,
		"gonum":        distuv.Exponential{Rate: 1, Src: philox.Source(2)}.Rand,
	} {
		sum := 0.0
		for range n {
			sum += draw()
		}
		if z := (sum - n) / math.Sqrt(n); math.Abs(z) > 4 {
			t.Errorf("%s: z = %.1f", name, z)
		}
	}
	s := rng.NewSource(1, 5)
	first := s.Uint64()
	if s.Seed(5); s.Uint64() != first {
		t.Error("Seed does not rewind")
	}
}

// A path has the same draws whether it is drawn among others or alone.
func Example() {
	stream, err := rng.New(rng.Config{Seed: 42})
	if err != nil {
		panic(err)
	}
	all, alone := make([]float64, 1000), make([]float64, 1)
	stream.Normals(all, rng.Site{Step: 3})
	stream.Normals(alone, rng.Site{Path: 737, Step: 3})
	fmt.Println(all[737] == alone[0])
	// Output: true
}
