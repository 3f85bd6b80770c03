package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	count, _ := strconv.Atoi(os.Args[1])
	capacity, _ := strconv.Atoi(os.Args[2])
	numbers := make(chan int, capacity)
	go func() {
		for number := 1; number <= count; number++ {
			numbers <- number
		}
		close(numbers)
	}()
	sum := 0
	for number := range numbers {
		sum += number
	}
	fmt.Println(sum)
}
