package scheme

import (
	"math"
	"slices"

	"pathwise.example/pathwise/kernels"
	"pathwise.example/pathwise/model/formula"
)

// A bound is one end of a component's domain.
type bound struct {
	component int
	at        float64
	inward    float64 // 1 for a lower bound, and -1 for an upper one
}

// bounds lists the bounds of the components that f depends on.
func (s Step) bounds(f expr) (bounds []bound) {
	for _, i := range s.used(f) {
		for _, b := range []bound{{i, s.Domains[i].Lower, 1}, {i, s.Domains[i].Upper, -1}} {
			if !math.IsInf(b.at, 0) {
				bounds = append(bounds, b)
			}
		}
	}
	return bounds
}

// depth is how far x lies inside the bound.
func (b bound) depth(x expr) expr { return x.Sub(formula.Num(b.at)).Scale(b.inward) }

// finiteAt reports whether f has a value at that depth inside the bound, with the other components in their domains.
func (s Step) finiteAt(f expr, b bound, depth float64) bool {
	point := map[string]float64{"t": 0.37}
	for _, i := range s.used(f) {
		d := s.Domains[i]
		margin := min(0.37, (d.Upper-d.Lower)/3)
		point[s.Components[i]] = min(max(0.37, d.Lower+margin), d.Upper-margin)
	}
	point[s.Components[b.component]] = b.at + float64(b.inward*depth)
	return math.Abs(f.Eval(point)) <= math.MaxFloat64
}

// stage is At for a trial state, which may lie outside the domain. Where f has no value out there, it takes the
// nearest point inside; elsewhere the scheme stays as it was published.
func (s Step) stage(f, t expr, x []expr) expr {
	const hair = 1e-150 // keeps x ln x from being 0 × ∞
	for _, b := range s.bounds(f) {
		if !s.finiteAt(f, b, -1e-3) || !s.finiteAt(f, b, -1e3) {
			op, name := kernels.Max, s.Components[b.component]
			if b.inward < 0 {
				op = kernels.Min
			}
			f = f.Replace(map[string]expr{name: formula.Apply(op, formula.Var(name), formula.Num(b.at+float64(b.inward*hair)))})
		}
	}
	return s.At(f, t, x)
}

// eulerNearCusps takes Euler's step in place of next within one step's noise of a bound at which the diffusion has an
// infinite slope, as √x has at 0. An expansion means nothing there, and its terms have no bound.
func (s Step) eulerNearCusps(next []expr) []expr {
	var cusps []bound
	for _, row := range s.Diffusion {
		for _, f := range row {
			for _, b := range s.bounds(f) {
				if !slices.Contains(cusps, b) && !s.finiteAt(f.Diff(s.Components[b.component]), b, 0) {
					cusps = append(cusps, b)
				}
			}
		}
	}
	if cusps == nil {
		return next
	}
	for i, plain := range eulerStep(s) {
		for _, b := range s.bounds(next[i]) {
			if l := b.component; slices.Contains(cusps, b) {
				room := b.depth(s.X[l]).Sub(s.collect(s.Covariation(l, l).Mul(s.H)).Sqrt())
				next[i] = formula.Apply(kernels.Choose, room, s.collect(next[i]), s.collect(plain))
			}
		}
	}
	return next
}
