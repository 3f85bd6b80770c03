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

func main() {
	threads, _ := strconv.Atoi(os.Args[1])
	count, _ := strconv.Atoi(os.Args[2])
	steps, _ := strconv.Atoi(os.Args[3])
	jobs, sums := make(chan int), make(chan int)
	for range threads {
		go func() {
			sum := 0
			for job := range jobs {
				sum += stir(job, steps)
			}
			sums <- sum
		}()
	}
	for job := count; job > 0; job-- {
		jobs <- job
	}
	close(jobs)
	total := 0
	for range threads {
		total += <-sums
	}
	fmt.Println(total)
}
