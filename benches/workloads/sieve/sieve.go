package main

import (
	"fmt"
	"os"
	"strconv"
)

func countPrimes(limit int) int {
	composite := make([]bool, limit)
	count := 0
	for n := 2; n < limit; n++ {
		if composite[n] {
			continue
		}
		count++
		for multiple := n * n; multiple < limit; multiple += n {
			composite[multiple] = true
		}
	}
	return count
}

func main() {
	rounds, _ := strconv.Atoi(os.Args[1])
	limit, _ := strconv.Atoi(os.Args[2])
	count := 0
	for range rounds {
		count = countPrimes(limit)
	}
	fmt.Println(count)
}
