package special

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/mathext"
)

func TestReferenceValues(t *testing.T) {
	for _, name := range []string{"special.csv", "corners.csv"} {
		file, err := os.Open("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		rows, err := csv.NewReader(file).ReadAll()
		if err != nil || len(rows) < 100 {
			t.Fatalf("%s: %d rows, %v", name, len(rows), err)
		}
		worst := 0.0
		for _, row := range rows[1:] {
			var x [4]float64
			for i := range x {
				x[i], _ = strconv.ParseFloat(row[i+1], 64) // b is empty for the Bessel function.
			}
			a, b, z, want := x[0], x[1], x[2], x[3]
			got, scale := math.NaN(), max(1, math.Abs(want))
			switch row[0] {
			case "hyp1f1":
				got, scale = Hyp1F1(a, b, z), math.Abs(want)
			case "log_bessel_i":
				got = LogBesselIScaled(a, z) + z
			case "log_bessel_i_scaled":
				got = LogBesselIScaled(a, z)
			}
			miss := math.Abs(got-want) / scale
			if worst = max(worst, miss); !(miss <= 1e-10) {
				t.Errorf("%v: got %v", row, got)
			}
		}
		t.Logf("%s: worst error %.2g", name, worst)
	}
}

func TestEdges(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for i, c := range [][2]float64{
		{LogBesselIScaled(0, 0), 0}, {LogBesselIScaled(1, 0), -inf}, {LogBesselIScaled(-0.5, 0), inf}, {LogBesselIScaled(1, inf), -inf},
		{LogBesselIScaled(-1, 1), nan}, {LogBesselIScaled(1, -1), nan}, {LogBesselIScaled(1, nan), nan},
		{Hyp1F1(1, -2, 1), nan}, {Hyp1F1(1, 2, inf), nan}, {Hyp1F1(0, 2, 5), 1}, {Hyp1F1(1, 2, 1e6), inf}, {Hyp1F1(-1, 2, 2), 0},
		{LogHyp1F1(3, 2, -1), nan},
	} {
		if c[0] != c[1] && !(math.IsNaN(c[0]) && math.IsNaN(c[1])) {
			t.Errorf("case %d: got %v, want %v", i, c[0], c[1])
		}
	}
}

func TestBinomialTails(t *testing.T) {
	for _, n := range []float64{1, 2, 7, 100, 9000, 11000, 1e5, 1 << 30, 1 << 48} {
		for _, p := range []float64{0x1p-52, 0x1p-36, 0x1p-18, 0x1p-5, 0.5, 0.75} {
			for _, z := range []float64{-12, -7, -2, -0.2, 0, 0.2, 1, 7, 12} {
				k := min(max(math.Round(n*p+z*math.Sqrt(n*p*(1-p))+z/2), 0), n)
				wantMost, wantLeast, known := referenceTails(k, n, p)
				if !known {
					continue
				}
				atMost, atLeast := BinomialTails(k, n, p)
				mirrorLeast, mirrorMost := BinomialTails(n-k, n, 1-p)
				for _, c := range [][2]float64{{atMost, wantMost}, {atLeast, wantLeast}, {mirrorMost, wantMost}, {mirrorLeast, wantLeast}} {
					if !(math.Abs(c[0]-c[1]) <= 1e-5*c[1]) {
						t.Errorf("k=%v n=%v p=%v: got %v, want %v", k, n, p, c[0], c[1])
					}
				}
			}
		}
	}
}

// referenceTails uses the incomplete beta function for small n, and for huge n the Poisson or normal limit where one holds.
func referenceTails(k, n, p float64) (atMost, atLeast float64, known bool) {
	atMost, atLeast = 1, 1
	switch {
	case n <= 1e5:
		if k < n {
			atMost = mathext.RegIncBeta(n-k, k+1, 1-p)
		}
		if k > 0 {
			atLeast = mathext.RegIncBeta(k, n-k+1, p)
		}
	case p < 1e-9:
		if atMost = mathext.GammaIncRegComp(k+1, n*p); k > 0 {
			atLeast = mathext.GammaIncReg(k, n*p)
		}
	case p == 0.5:
		atMost, atLeast = math.Erfc((n/2-k-0.5)/math.Sqrt(n/2))/2, math.Erfc((k-0.5-n/2)/math.Sqrt(n/2))/2
	default:
		return 0, 0, false
	}
	return atMost, atLeast, true
}

func TestBinomialEdges(t *testing.T) {
	for _, c := range [][5]float64{{-1, 5, 0.5, 0, 1}, {6, 5, 0.5, 1, 0}, {0, 5, 0, 1, 1}, {1, 5, 0, 1, 0}, {5, 5, 1, 1, 1}, {4, 5, 1, 0, 1}} {
		if atMost, atLeast := BinomialTails(c[0], c[1], c[2]); atMost != c[3] || atLeast != c[4] {
			t.Errorf("%v: got %v, %v", c, atMost, atLeast)
		}
	}
	if atMost, _ := BinomialTails(1, 5, 1.5); !math.IsNaN(atMost) {
		t.Errorf("p=1.5 gave %v", atMost)
	}
}

func BenchmarkLogBesselIScaled(b *testing.B) {
	for b.Loop() {
		LogBesselIScaled(224, 9000)
	}
}

func BenchmarkHyp1F1(b *testing.B) {
	for b.Loop() {
		Hyp1F1(-0.5, 225, -9000)
	}
}

func BenchmarkBinomialTails(b *testing.B) {
	for b.Loop() {
		BinomialTails(2400, 1e5, 0.024)
	}
}
