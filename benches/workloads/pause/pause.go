package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"sync/atomic"
	"time"
)

const sleeps = 1000

type link struct {
	value int
	next  *link
}

var list, newest *link

func main() {
	links, _ := strconv.Atoi(os.Args[1])
	threads, _ := strconv.ParseInt(os.Args[2], 10, 64)
	var arrived atomic.Int64
	never := make(chan int)
	for range threads {
		go func() {
			arrived.Add(1)
			<-never
		}()
	}
	for arrived.Load() < threads {
		runtime.Gosched()
	}

	for value := links; value > 0; value-- {
		list = &link{value, list}
	}
	go func() {
		for value := 0; ; value++ {
			newest = &link{value: value}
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
