package kernels

import "math"

// An Op is a function of up to three numbers a, b and c, applied lane by lane.
type Op uint8

// The operations. Exp and Log are within 2 ulp everywhere.
const (
	Copy   Op = iota // a
	Abs              // |a|
	Sqrt             // √a
	Exp              // e^a
	Expm1            // e^a - 1
	Log              // ln a
	Log1p            // ln(1+a)
	Sin              // NaN for |a| ≥ 2^40
	Cos              // NaN for |a| ≥ 2^40
	Add              // a + b
	Sub              // a - b
	Mul              // a × b
	Div              // a / b
	Min              // NaN if either is
	Max              // NaN if either is
	FMA              // a × b + c, rounded once
	Choose           // b if a > 0, otherwise c
	opCount
)

// Apply returns the operation's value for one lane. Operands that it does not use are ignored.
func (op Op) Apply(a, b, c float64) float64 {
	switch op {
	case Copy:
		return a
	case Abs:
		return math.Abs(a)
	case Sqrt:
		return math.Sqrt(a)
	case Exp:
		return exp(a)
	case Expm1:
		return expm1(a)
	case Log:
		return log(a)
	case Log1p:
		return log1p(a)
	case Sin:
		return sine(a, 0)
	case Cos:
		return sine(a, 0.5)
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Min:
		return either(a < b || a != a, a, b)
	case Max:
		return either(b < a || a != a, a, b)
	case FMA:
		return math.FMA(a, b, c)
	case Choose:
		return either(a > 0, b, c)
	}
	return math.NaN()
}

// Of is Apply for an operation of one operand.
func (op Op) Of(a float64) float64 { return op.Apply(a, 0, 0) }

// Arity returns how many operands the operation takes.
func (op Op) Arity() int {
	switch {
	case op < Add:
		return 1
	case op < FMA:
		return 2
	}
	return 3
}

func either(first bool, a, b float64) float64 {
	if first {
		return a
	}
	return b
}
