package main

import (
	"fmt"
	"os"
	"strconv"
	"sync/atomic"
)

func main() {
	threads, _ := strconv.ParseInt(os.Args[1], 10, 64)
	var arrived atomic.Int64
	all, never := make(chan int64, 1), make(chan struct{})
	for range threads {
		go func() {
			if count := arrived.Add(1); count == threads {
				all <- count
			}
			<-never
		}()
	}
	fmt.Println(<-all)
}
