package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	steps, _ := strconv.Atoi(os.Args[1])
	x := 42
	for range steps {
		x = (x*3877 + 29573) % 139968
	}
	fmt.Println(x)
}
