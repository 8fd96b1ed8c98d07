package kernels_test

import (
	"fmt"

	"pathwise.example/pathwise/kernels"
)

func Example() {
	set, err := kernels.Select("auto")
	if err != nil {
		panic(err)
	}
	x := []float64{1, 4, 9}
	set.Do(kernels.Sqrt, x, x)
	set.Do(kernels.FMA, x, []float64{10}, x, []float64{0.5})
	fmt.Println(x)
	// Output: [10.5 20.5 30.5]
}
