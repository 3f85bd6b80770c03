package main

import (
	"fmt"
	"os"
	"strconv"
)

type request struct {
	number int
	reply  chan int
}

func main() {
	clients, _ := strconv.Atoi(os.Args[1])
	calls, _ := strconv.Atoi(os.Args[2])
	requests, sums := make(chan request), make(chan int)
	go func() {
		for request := range requests {
			request.reply <- request.number * 2
		}
	}()
	for range clients {
		go func() {
			sum := 0
			for number := calls; number > 0; number-- {
				reply := make(chan int, 1)
				requests <- request{number, reply}
				sum += <-reply
			}
			sums <- sum
		}()
	}
	total := 0
	for range clients {
		total += <-sums
	}
	fmt.Println(total)
}
