package scheme_test

import (
	"fmt"
	"math"
	"testing"

	"pathwise.example/pathwise/model"
)

// bisect finds the root of an increasing function.
func bisect(f func(float64) float64, low, high float64) float64 {
	for range 2200 {
		if middle := (low + high) / 2; f(middle) > 0 {
			high = middle
		} else {
			low = middle
		}
	}
	return low
}

func TestImplicitFindsTheRootOfStiffDrifts(t *testing.T) {
	cubic, one := func(x float64) float64 { return -x * x * x }, func(float64) float64 { return 1 }
	wide := []float64{-1e30, -1e6, -10, -1e-9, 0, 1e-200, 0.3, 10, 1e4, 1e12}
	for name, c := range map[string]struct {
		model  *model.Model
		drift  func(float64) float64
		starts []float64
		least  float64
	}{
		"cubic":       {scalar("-x^3", "1"), cubic, wide, -1e40},
		"Go function": {goFunctions(cubic, one), cubic, wide, -1e40},
		"exponential": {scalar("1-exp(x)", "1"), func(x float64) float64 { return -math.Expm1(x) }, []float64{-50, 1e-13, 3e-10, 2, 600}, -1e40},
		"saturating":  {scalar("-1e4*x/sqrt(1+x^2)", "1"), func(x float64) float64 { return -1e4 * x / math.Hypot(1, x) }, wide, -1e40},
		"kinked":      {scalar("-1000*max(x,0)", "1"), func(x float64) float64 { return -1000 * max(x, 0) }, wide, -1e40},
		"pole": {must(model.New("rayleigh", model.Params{"a": 6, "b": -1, "sigma": 1})), func(x float64) float64 { return 6/x - x },
			[]float64{1e-20, 1e-3, 0.5, 2, 1e6}, 0},
	} {
		for _, h := range []float64{1e-4, 0.1, 50} {
			for _, dw := range []float64{0, -0.3, -10} {
				for lane, got := range stepOnce(t, "implicit", c.model, h, draws{dw: dw}, c.starts)[0] {
					x := c.starts[lane]
					want := bisect(func(y float64) float64 { return y - h*c.drift(y) - (x + dw) }, c.least, 1e40)
					if !(math.Abs(got-want) <= 1e-12*math.Abs(want)+1e-15) {
						t.Errorf("%s from %v, h %v, dW %v: got %v, want %v", name, x, h, dw, got, want)
					}
					if alone := stepOnce(t, "implicit", c.model, h, draws{dw: dw}, []float64{x})[0][0]; alone != got {
						t.Errorf("%s from %v: %v alone, but %v among other lanes", name, x, alone, got)
					}
				}
			}
		}
	}
}

func TestImplicitLosesAPathThatHasNoRoot(t *testing.T) {
	// y = x + y² has a real root only for x up to ¼.
	got := stepOnce(t, "implicit", scalar("x^2", "0"), 1, draws{}, []float64{0.16, 1, math.NaN(), math.Inf(1)})[0]
	if math.Abs(got[0]-0.2) > 1e-15 || !math.IsNaN(got[1]) || !math.IsNaN(got[2]) || !math.IsNaN(got[3]) {
		t.Errorf("got %v, want 0.2 and then NaNs", got)
	}
}

func TestImplicitSolvesAStiffSystem(t *testing.T) {
	const size, h, dw, stiffness = 40, 0.1, 0.2, 1e4
	var components []model.Component
	var x [][]float64
	for i := range size {
		drift := fmt.Sprintf("%v*(u%d - 2*u%d + u%d) - u%[3]d^3 + t", stiffness, (i+size-1)%size, i, (i+1)%size)
		components, x = append(components, model.Component{Name: fmt.Sprint("u", i), Drift: drift, Diffusion: "1"}), append(x, []float64{float64(i * i % 17)})
	}
	y := stepOnce(t, "implicit", system(components...), h, draws{dw: dw}, x...)
	for i := range size {
		u := y[i][0]
		drift := stiffness*(y[(i+size-1)%size][0]-2*u+y[(i+1)%size][0]) - u*u*u + 1 + h
		if residual := u - x[i][0] - h*drift - dw; !(math.Abs(residual) < 1e-10) {
			t.Errorf("component %d has the residual %v", i, residual)
		}
	}
}
