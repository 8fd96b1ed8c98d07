package formula

import (
	"math"
	"slices"

	"pathwise.example/pathwise/kernels"
)

// Collect rewrites a sum so that it takes few passes over the lanes: it gathers like terms, moves all that depends
// only on the scalars into their coefficients, cancels and pulls out common factors, and fuses multiplications with
// additions. The value may change by rounding. The arguments of functions are left as written.
func (e Expr) Collect(scalars ...string) Expr {
	c := &collector{scalar: scalarTest(scalars), order: map[Expr]int{}}
	c.product = memoise(c.asProduct)
	c.sum = memoise(c.asSum)
	return c.build(c.sum(e))
}

// scalarTest returns whether an expression is the same in every lane.
func scalarTest(scalars []string) func(Expr) bool {
	return memoise(func(e Expr, scalar func(Expr) bool) bool {
		switch n := e.node(); n.kind {
		case variable:
			return slices.Contains(scalars, n.name)
		case number, operation, power:
			return !slices.ContainsFunc(e.operands(), func(operand Expr) bool { return !scalar(operand) })
		}
		return false
	})
}

type factor struct {
	base  Expr
	power float64
}

// A term is a scalar coefficient times factors that vary by lane.
type term struct {
	coefficient Expr
	factors     []factor
}

type collector struct {
	scalar  func(Expr) bool
	product func(Expr) term
	sum     func(Expr) []term
	order   map[Expr]int // of first sight, which sorts factors the same way in every run
}

func (c *collector) asProduct(e Expr, product func(Expr) term) term {
	n := e.node()
	base, exponent := e, 1.0
	switch y, fixed := n.args[1].Constant(); {
	case c.scalar(e):
		return term{coefficient: e}
	case n.kind == operation && n.op == kernels.Mul:
		a, b := product(n.args[0]), product(n.args[1])
		return term{a.coefficient.Mul(b.coefficient), c.merge(a.factors, b.factors, 1)}
	case n.kind == operation && n.op == kernels.Div:
		a, b := product(n.args[0]), product(n.args[1])
		return term{a.coefficient.Div(b.coefficient), c.merge(a.factors, b.factors, -1)}
	case n.kind == operation && n.op == kernels.Sqrt:
		base, exponent = n.args[0], 0.5
	case n.kind == power && fixed:
		base, exponent = n.args[0], y
	}
	if _, seen := c.order[base]; !seen {
		c.order[base] = len(c.order)
	}
	return term{Num(1), []factor{{base, exponent}}}
}

// merge multiplies a by b, or with a sign of -1 divides.
func (c *collector) merge(a, b []factor, sign float64) []factor {
	merged := slices.Clone(a)
	for _, f := range b {
		if i := slices.IndexFunc(merged, func(g factor) bool { return g.base == f.base }); i >= 0 {
			merged[i].power += float64(sign * f.power)
		} else {
			merged = append(merged, factor{f.base, sign * f.power})
		}
	}
	slices.SortFunc(merged, func(f, g factor) int { return c.order[f.base] - c.order[g.base] })
	return slices.DeleteFunc(merged, func(f factor) bool { return f.power == 0 })
}

func (c *collector) isSum(e Expr) bool {
	n := e.node()
	return n.kind == operation && (n.op == kernels.Add || n.op == kernels.Sub) && !c.scalar(e)
}

func (c *collector) asSum(e Expr, sum func(Expr) []term) []term {
	if !c.isSum(e) {
		return c.expand(c.product(e))
	}
	n, sign := e.node(), 1.0
	if n.op == kernels.Sub {
		sign = -1
	}
	return gather(sum(n.args[0]), sum(n.args[1]), Num(sign))
}

// expand multiplies out a term that is a scalar times one sum.
func (c *collector) expand(t term) []term {
	if len(t.factors) == 1 && t.factors[0].power == 1 && c.isSum(t.factors[0].base) {
		return gather(nil, c.sum(t.factors[0].base), t.coefficient)
	}
	return []term{t}
}

// gather returns a + scale × b, with like terms joined.
func gather(a, b []term, scale Expr) []term {
	terms := slices.Clone(a)
	for _, t := range b {
		t.coefficient = scale.Mul(t.coefficient)
		if i := slices.IndexFunc(terms, func(u term) bool { return slices.Equal(u.factors, t.factors) }); i >= 0 {
			terms[i].coefficient = terms[i].coefficient.Add(t.coefficient)
		} else {
			terms = append(terms, t)
		}
	}
	return terms
}

// commonFactor returns the base that multiplies the most terms, if that is two or more.
func commonFactor(terms []term) (best Expr, found bool) {
	counts := map[Expr]int{}
	for _, t := range terms {
		for _, f := range t.factors {
			if divides(f) {
				if counts[f.base]++; counts[f.base] > max(1, counts[best]) {
					best, found = f.base, true
				}
			}
		}
	}
	return best, found
}

func divides(f factor) bool { return f.power >= 1 && f.power <= 8 && f.power == math.Trunc(f.power) }

func (c *collector) build(terms []term) Expr {
	if base, found := commonFactor(terms); found {
		var inside, outside []term
		for _, t := range terms {
			if slices.ContainsFunc(t.factors, func(f factor) bool { return f.base == base && divides(f) }) {
				t.factors = c.merge(t.factors, []factor{{base, 1}}, -1)
				inside = gather(inside, c.expand(t), Num(1))
			} else {
				outside = append(outside, t)
			}
		}
		return multiplyAdd(c.build(inside), base, c.build(outside))
	}
	// Terms that end in no multiplication go first, so that each later one joins in a single fused pass.
	var total Expr
	var products []term
	for _, t := range terms {
		above, below := fraction(t.factors)
		if below.is(1) && !above.is(1) && !t.coefficient.is(1) {
			products = append(products, t)
		} else if len(t.factors) > 1 && t.coefficient.is(1) && below.is(1) {
			products = append(products, term{t.factors[0].expr(), t.factors[1:]})
		} else {
			total = total.Add(t.coefficient.Mul(above).Div(below))
		}
	}
	for _, t := range products {
		above, _ := fraction(t.factors)
		total = multiplyAdd(t.coefficient, above, total)
	}
	return total
}

func multiplyAdd(a, b, addend Expr) Expr {
	if a.is(0) || a.is(1) || addend.is(0) {
		return a.Mul(b).Add(addend)
	}
	return Apply(kernels.FMA, a, b, addend)
}

func (f factor) expr() Expr { return f.base.Pow(Num(math.Abs(f.power))) }

func fraction(factors []factor) (above, below Expr) {
	above, below = Num(1), Num(1)
	for _, f := range factors {
		if f.power > 0 {
			above = above.Mul(f.expr())
		} else {
			below = below.Mul(f.expr())
		}
	}
	return above, below
}
