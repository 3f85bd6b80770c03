package main

import (
	"fmt"
	"os"
	"strconv"
)

func isPrime(n int) bool {
	for divisor := 2; divisor*divisor <= n; divisor++ {
		if n%divisor == 0 {
			return false
		}
	}
	return true
}

func main() {
	limit, _ := strconv.Atoi(os.Args[1])
	count := 0
	for n := 2; n <= limit; n++ {
		if isPrime(n) {
			count++
		}
	}
	fmt.Println(count)
}
