package main

import (
	"fmt"
	"os"
	"strconv"
)

func fib(n int, result chan<- int) {
	if n < 2 {
		result <- n
		return
	}
	parts := make(chan int, 2)
	go fib(n-1, parts)
	go fib(n-2, parts)
	result <- <-parts + <-parts
}

func main() {
	n, _ := strconv.Atoi(os.Args[1])
	result := make(chan int, 1)
	go fib(n, result)
	fmt.Println(<-result)
}
