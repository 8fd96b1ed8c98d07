// Command ownscheme defines a scheme, and measures it beside two built-in ones. It uses only public packages, so a copy
// works in a module of your own.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"

	"pathwise.example/pathwise/bench"
	"pathwise.example/pathwise/engine/scheme"
	"pathwise.example/pathwise/model"
	"pathwise.example/pathwise/model/formula"
)

// platen is Milstein's scheme with a difference in place of the derivative (Kloeden and Platen, 1992, section 11.1).
// Next runs once, to write the step as an expression; Pathwise compiles that to vector code.
var platen = scheme.Scheme{
	Name: "platen", Strong: 1, Weak: 1,
	Next: func(s scheme.Step) ([]formula.Expr, error) {
		if len(s.X) != 1 || len(s.DW) != 1 {
			return nil, errors.New("it needs one component and one noise")
		}
		b, dW, root := s.Diffusion[0][0], s.DW[0], s.H.Sqrt()
		drifted := s.X[0].Add(s.Drift[0].Mul(s.H))
		rise := s.At(b, s.T, []formula.Expr{drifted.Add(b.Mul(root))}).Sub(b)
		return []formula.Expr{drifted.Add(b.Mul(dW), rise.Mul(dW.Mul(dW).Sub(s.H)).Div(root.Scale(2)))}, nil
	},
}

func main() {
	gbm, err := model.New("gbm", model.Params{"a": 0.5, "sigma": 0.5})
	if err != nil {
		log.Fatal(err)
	}
	result, err := bench.Converge(context.Background(), bench.Config{
		Model: gbm, X0: []float64{1}, T1: 1,
		Schemes: []scheme.Scheme{{Name: "euler"}, {Name: "milstein"}, platen}, // a name alone means a built-in scheme
	})
	if err != nil {
		log.Fatal(err)
	}
	for _, name := range result.Schemes {
		strong, weak := result.Order(name, bench.Strong), result.Order(name, bench.Weak)
		fmt.Printf("%-8s  strong %.1f  weak %.1f  falls short: %v\n", name, strong.Order, weak.Order, strong.FallsShort() || weak.FallsShort())
	}
}
