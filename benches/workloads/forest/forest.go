package main

import (
	"fmt"
	"os"
	"strconv"
)

type node struct {
	left, right *node
	height      int
	spare       [2]int
}

func grow(height int) *node {
	tree := &node{height: height}
	if height > 0 {
		tree.left = grow(height - 1)
		tree.right = grow(height - 1)
	}
	return tree
}

func (tree *node) measure() int {
	if tree.height == 0 {
		return 0
	}
	return tree.height + tree.left.measure() + tree.right.measure()
}

func main() {
	threads, _ := strconv.Atoi(os.Args[1])
	rounds, _ := strconv.Atoi(os.Args[2])
	height, _ := strconv.Atoi(os.Args[3])
	sums := make(chan int)
	for range threads {
		go func() {
			sum := 0
			for range rounds {
				sum += grow(height).measure()
			}
			sums <- sum
		}()
	}
	total := 0
	for range threads {
		total += <-sums
	}
	fmt.Println(total)
}
