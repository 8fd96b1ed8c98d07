package stats

import "math"

// A Quantile is a probability p. Its sample value is the order statistic of rank ⌈np⌉.
//
// Over samples, the rank that the true quantile takes has the spread √(np(1-p)), and all choices here are in that unit.
// A pilot sample places a window six spreads to either side. A bin of that window holds a share of about p(1-p)/700 of the
// sample, so interpolating in it errs by about a fiftieth of a spread, whatever n is.
type Quantile float64

// FirstPilot is the size of the first pilot sample, all of which is kept.
const FirstPilot = 4096

func (q Quantile) variance() float64 { return float64(float64(q) * (1 - float64(q))) }

// Spread returns √(np(1-p)).
func (q Quantile) Spread(n uint64) float64 { return math.Sqrt(float64(n) * q.variance()) }

// Rank returns ⌈np⌉, where a product within rounding of a whole number is that number.
func (q Quantile) Rank(n uint64) uint64 {
	return max(1, uint64(math.Ceil(float64(n)*float64(q)*(1-0x1p-51))))
}

// Ranks returns the rank, between the two whose values give its standard error.
func (q Quantile) Ranks(n uint64) [3]uint64 {
	k, reach := q.Rank(n), uint64(math.Ceil(2*q.Spread(n)))
	return [3]uint64{k - min(reach, k-1), k, min(k+reach, n)}
}

// Pilot returns the size of sample that can place the quantile's bins.
func (q Quantile) Pilot() uint64 {
	return max(FirstPilot, uint64(min(64/q.variance(), 0x1p62)))
}

// Bins returns about how many bins the quantile's window has.
func (q Quantile) Bins() int {
	return int(700 * 12 / q.Spread(q.Pilot()))
}

// Narrow returns the window for a larger sample, given the one that kept its values from a pilot of n.
func (q Quantile) Narrow(pilot *Window, n uint64, bin bool) Window {
	k, reach := q.Rank(n), uint64(6*q.Spread(n))
	if q.Spread(n) < 7 {
		reach += 12 // small counts are skewed
	}
	low, high := pilot.low, pilot.high
	if k > reach {
		if v := pilot.Rank(k-reach, n).Value; v == v {
			low = v
		}
	}
	if k+reach <= n {
		if v := pilot.Rank(k+reach, n).Value; v == v {
			high = v
		}
	}
	if !bin {
		return Keeping(low, high)
	}
	if centre := pilot.Rank(k, n).Value; centre == centre {
		return binnedAround(low, centre, high, q.Bins())
	}
	return binned(low, high, q.Bins())
}

// Resolves reports whether an order statistic from n values is well within a tenth of its standard error.
func (q Quantile) Resolves(o Order, n uint64) bool {
	return o.Among == 0 || math.Abs(o.Value) <= math.MaxFloat64 && float64(o.Among) <= 12+float64(n)*q.variance()/150
}
