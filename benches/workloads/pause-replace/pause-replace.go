package main

import (
	"fmt"
	"os"
	"strconv"
	"time"
)

const sleeps = 1000

// A cell may hold a handle, so a pair is something that the collector must look into.
type pair struct {
	value int
	other *pair
}

func main() {
	count, _ := strconv.Atoi(os.Args[1])
	pairs := make([]*pair, count)
	for index := range pairs {
		pairs[index] = &pair{value: index}
	}
	go func() {
		for seed := 1; ; {
			seed = seed * 16807 % 2147483647
			pairs[seed%count] = &pair{value: seed}
		}
	}()

	var longest time.Duration
	for range sleeps {
		start := time.Now()
		time.Sleep(time.Millisecond)
		longest = max(longest, time.Since(start))
	}
	fmt.Println((longest - time.Millisecond).Microseconds())
}
