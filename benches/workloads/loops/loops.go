package main

import (
	"fmt"
	"os"
	"strconv"
)

func generate(x, steps int, last chan<- int) {
	for range steps {
		x = (x*3877 + 29573) % 139968
	}
	last <- x
}

func main() {
	threads, _ := strconv.Atoi(os.Args[1])
	steps, _ := strconv.Atoi(os.Args[2])
	last := make(chan int)
	for seed := 1; seed <= threads; seed++ {
		go generate(seed, steps, last)
	}
	sum := 0
	for range threads {
		sum += <-last
	}
	fmt.Println(sum)
}
