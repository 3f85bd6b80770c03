package main

import (
	"fmt"
	"os"
	"strconv"
)

const children = 10

func node(parent chan<- int, first, leaves int) {
	if leaves == 1 {
		parent <- first
		return
	}
	sums := make(chan int, children)
	share := leaves / children
	for child := range children {
		go node(sums, first+child*share, share)
	}
	sum := 0
	for range children {
		sum += <-sums
	}
	parent <- sum
}

func main() {
	leaves, _ := strconv.Atoi(os.Args[1])
	result := make(chan int, 1)
	go node(result, 0, leaves)
	fmt.Println(<-result)
}
