package scheme_test

import (
	"fmt"

	"pathwise.example/pathwise/engine/scheme"
)

func ExampleNamed() {
	rao, err := scheme.Named("rao")
	if err != nil {
		panic(err)
	}
	fmt.Println(rao.Applies, rao.Strong, rao.Weak)
	// Output: additive noise 1.5 2
}
