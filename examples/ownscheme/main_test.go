package main

func Example() {
	main()
	// Output:
	// euler     strong 0.5  weak 1.0  falls short: false
	// milstein  strong 1.0  weak 1.0  falls short: false
	// platen    strong 1.0  weak 1.0  falls short: false
}
