package rng

import (
	"math"
	"os"
	"slices"
	"sort"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// worstGap returns the largest gap, in standard errors, between the count of draws at or below a cut and its expectation.
func worstGap(n int, cuts []float64, cdf func(float64) float64, draw func([]float64, Site)) (worst float64) {
	counts, x := make([]float64, len(cuts)+1), make([]float64, 1<<14)
	rounds := n / len(x)
	for step := range rounds {
		draw(x, Site{Step: uint32(step)})
		for _, v := range x {
			counts[sort.SearchFloat64s(cuts, v)]++
		}
	}
	total, below := float64(rounds*len(x)), 0.0
	for i, cut := range cuts {
		below += counts[i]
		p := cdf(cut)
		worst = math.Max(worst, math.Abs(below-total*p)/math.Sqrt(total*p*(1-p)+1))
	}
	return worst
}

const allowed = 4.5 // standard errors; some hundreds of cuts are tested

var probabilities = []float64{1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 1 - 1e-4}

func quantiles(of func(float64) float64) (cuts []float64) {
	for _, p := range probabilities {
		cuts = append(cuts, of(p))
	}
	return cuts
}

func TestNormalsAndUniforms(t *testing.T) {
	for _, generator := range []string{"aes", "philox"} {
		s, cuts := stream(t, Config{Generator: generator}), quantiles(distuv.UnitNormal.Quantile)
		if gap := worstGap(4e6, cuts, distuv.UnitNormal.CDF, s.Normals); gap > allowed {
			t.Errorf("%s normals: %.1f", generator, gap)
		}
		if gap := worstGap(4e6, cuts, distuv.Normal{Sigma: 1.01}.CDF, s.Normals); gap < allowed {
			t.Errorf("a scale that is 1%% wrong passes: %.1f", gap)
		}
		if gap := worstGap(1e6, probabilities, distuv.UnitUniform.CDF, s.Uniforms); gap > allowed {
			t.Errorf("%s uniforms: %.1f", generator, gap)
		}
	}
}

func TestNormalsOutToTheFarTails(t *testing.T) {
	if os.Getenv("PATHWISE_LONG") == "" {
		t.Skip("set PATHWISE_LONG=1 for a billion draws")
	}
	const perUnit, reach = 32, 7
	s, x, counts := stream(t, Config{}), make([]float64, 1000), make([]float64, 2*reach*perUnit)
	for step := range uint32(1e6) {
		s.Normals(x, Site{Step: step})
		for _, z := range x {
			counts[min(max(int((z+reach)*perUnit), 0), len(counts)-1)]++
		}
	}
	chiSquare, cells, below := 0.0, 0.0, 0.0
	for i, count := range counts {
		below += count
		p := distuv.UnitNormal.CDF(float64(i+1)/perUnit - reach)
		if gap := math.Abs(below-1e9*p) / math.Sqrt(1e9*p*(1-p)+1); gap > allowed {
			t.Errorf("%.0f draws below %v, want %.1f", below, float64(i+1)/perUnit-reach, 1e9*p)
		}
		if want := 1e9 * (p - distuv.UnitNormal.CDF(float64(i)/perUnit-reach)); want > 20 {
			chiSquare, cells = chiSquare+(count-want)*(count-want)/want, cells+1
		}
	}
	if math.Abs(chiSquare-cells) > allowed*math.Sqrt(2*cells) {
		t.Errorf("chi-square %.0f on %.0f cells", chiSquare, cells)
	}
}

func TestLayersHaveEqualArea(t *testing.T) {
	area := edges[1]*heights[1] + math.Sqrt(math.Pi/2)*math.Erfc(edges[1]/math.Sqrt2)
	for i := range 1024 {
		if got := edges[i] * (heights[i+1] - heights[i]); math.Abs(got/area-1) > 1e-12 {
			t.Fatalf("layer %d has area %v, want %v", i, got, area)
		}
		if want := math.Exp(-edges[i+1] * edges[i+1] / 2); math.Abs(heights[i+1]/want-1) > 1e-14 {
			t.Fatalf("layer %d does not end on the density", i)
		}
	}
}

func TestGammas(t *testing.T) {
	s := stream(t, Config{})
	for _, shape := range []float64{0.05, 0.5, 1, 1.5, 7, 224} {
		law := distuv.Gamma{Alpha: shape, Beta: 1}
		if gap := worstGap(1e6, quantiles(law.Quantile), law.CDF, func(x []float64, at Site) { s.Gammas(x, []float64{shape}, at) }); gap > allowed {
			t.Errorf("shape %v: %.1f", shape, gap)
		}
	}
	law := distuv.Normal{Mu: 1e14, Sigma: 1e7}
	if gap := worstGap(1e6, quantiles(law.Quantile), law.CDF, func(x []float64, at Site) { s.Gammas(x, []float64{1e14}, at) }); gap > allowed {
		t.Errorf("shape 1e14: %.1f", gap)
	}
}

func TestPoissons(t *testing.T) {
	s := stream(t, Config{})
	for _, mean := range []float64{1e-9, 1e-4, 0.7, 9.99, 10, 17, 300, 1e4, 1e12, 1e26} {
		normal := distuv.Normal{Mu: mean, Sigma: math.Sqrt(mean)}
		cdf := distuv.Poisson{Lambda: mean}.CDF
		if mean > 1e9 {
			cdf = normal.CDF
		}
		cuts := slices.Compact(quantiles(func(p float64) float64 { return math.Max(0, math.Floor(normal.Quantile(p))) }))
		if gap := worstGap(1e6, cuts, cdf, func(x []float64, at Site) { s.Poissons(x, []float64{mean}, at) }); gap > allowed {
			t.Errorf("mean %v: %.1f", mean, gap)
		}
	}
	// No sample can resolve a mean of 1e-9, so its threshold is tested directly.
	if invertPoisson(1e-9, 1-1.001e-9) != 0 || invertPoisson(1e-9, 1-0.999e-9) != 1 || invertPoisson(9, 1-0x1p-53) > 60 {
		t.Error("inversion is wrong at the top of the uniform's range")
	}
}

func TestNeighboursAreIndependent(t *testing.T) {
	const n = 200_000
	for _, generator := range []string{"aes", "philox"} {
		normals := func(seed uint64, at Site) (z, squares []float64) {
			z = make([]float64, n)
			stream(t, Config{Seed: seed, Generator: generator}).Normals(z, at)
			for _, v := range z {
				squares = append(squares, v*v)
			}
			return z, squares
		}
		base, baseSquares := normals(0, Site{})
		for name, c := range map[string]struct {
			seed uint64
			at   Site
		}{"path": {0, Site{Path: 1}}, "pair": {0, Site{Path: 2}}, "2^32 paths": {0, Site{Path: 1 << 32}}, "step": {0, Site{Step: 1}},
			"component": {0, Site{Component: 1}}, "purpose": {0, Site{Purpose: 1}}, "seed": {1, Site{}}, "2^32 seeds": {1 << 32, Site{}}} {
			z, squares := normals(c.seed, c.at)
			for _, r := range []float64{stat.Correlation(base, z, nil), stat.Correlation(baseSquares, squares, nil)} {
				if math.Abs(r) > allowed/math.Sqrt(n) {
					t.Errorf("%s, next %s: correlation %v", generator, name, r)
				}
			}
		}
	}
}
