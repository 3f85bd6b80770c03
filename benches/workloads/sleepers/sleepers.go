package main

import (
	"fmt"
	"os"
	"strconv"
	"time"
)

func main() {
	threads, _ := strconv.Atoi(os.Args[1])
	sleeps, _ := strconv.Atoi(os.Args[2])
	sums := make(chan int, threads)
	for number := threads; number > 0; number-- {
		go func(number int) {
			sum := 0
			for left := sleeps; left > 0; left-- {
				milliseconds := (number+left)%4 + 1
				time.Sleep(time.Duration(milliseconds) * time.Millisecond)
				sum += milliseconds
			}
			sums <- sum
		}(number)
	}
	total := 0
	for range threads {
		total += <-sums
	}
	fmt.Println(total)
}
