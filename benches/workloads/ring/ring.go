package main

import (
	"fmt"
	"os"
	"strconv"
)

func member(place int, in <-chan int, out, last chan<- int) {
	for {
		token := <-in
		if token == 0 {
			last <- place
			return
		}
		out <- token - 1
	}
}

func main() {
	threads, _ := strconv.Atoi(os.Args[1])
	token, _ := strconv.Atoi(os.Args[2])
	links := make([]chan int, threads)
	for index := range links {
		links[index] = make(chan int)
	}
	last := make(chan int)
	for index, link := range links {
		go member(index+1, link, links[(index+1)%threads], last)
	}
	links[0] <- token
	fmt.Println(<-last)
}
