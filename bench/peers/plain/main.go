// Command plain runs the Euler workloads as a Go programmer would write them: PCG, ziggurat normals, paths interleaved.
// Usage: plain v2|exp rayleigh|gompertz PATHS, where v2 is math/rand/v2 and exp is golang.org/x/exp/rand.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	//lint:ignore SA1019 it is the baseline that many programs still use
	exprand "golang.org/x/exp/rand"
)

func main() {
	if len(os.Args) != 4 {
		log.Fatal("usage: plain v2|exp rayleigh|gompertz PATHS")
	}
	old, gompertz := os.Args[1] == "exp", os.Args[2] == "gompertz"
	paths, err := strconv.Atoi(os.Args[3])
	if err != nil {
		log.Fatal(err)
	}
	paths -= paths % 256
	current, older := rand.New(rand.NewPCG(1, 2)), exprand.New(exprand.NewSource(1))
	sd := math.Sqrt(0.0608)
	var sum, squares float64
	start := time.Now()
	for range paths / 256 {
		var x [256]float64
		for i := range x {
			if x[i] = 57.9; gompertz {
				x[i] = 2
			}
		}
		for range 600 {
			for i, v := range x {
				// Branches, since a call through a function value would slow the rival down.
				switch {
				case gompertz && old:
					x[i] = v * (1 + (2-math.Log(v))/64 + older.NormFloat64()/8)
				case gompertz:
					x[i] = v * (1 + (2-math.Log(v))/64 + current.NormFloat64()/8)
				case old:
					x[i] = 0.998*v + 13.6/v + sd*older.NormFloat64()
				default:
					x[i] = 0.998*v + 13.6/v + sd*current.NormFloat64()
				}
			}
		}
		for _, v := range x {
			sum += v
			squares += v * v
		}
	}
	n := float64(paths)
	fmt.Printf("%.3f %.5f %.5f\n", float64(time.Since(start))/n/600, sum/n, squares/n-sum*sum/n/n)
}
