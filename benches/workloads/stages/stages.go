package main

import (
	"fmt"
	"os"
	"strconv"
)

func stir(value, steps int) int {
	for step := steps; step > 0; step-- {
		value = (value*1103515245 + step) & 0x7FFFFFFF
	}
	return value
}

func stage(input <-chan int, steps int) <-chan int {
	output := make(chan int)
	go func() {
		for item := range input {
			output <- stir(item, steps)
		}
		close(output)
	}()
	return output
}

func main() {
	items, _ := strconv.Atoi(os.Args[1])
	steps, _ := strconv.Atoi(os.Args[2])
	source := make(chan int)
	go func() {
		for item := 1; item <= items; item++ {
			source <- item
		}
		close(source)
	}()
	sum := 0
	for item := range stage(stage(source, steps), steps) {
		sum += item
	}
	fmt.Println(sum)
}
