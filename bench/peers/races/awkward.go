package main

import (
	"sync"
	"time"

	"github.com/routebench/routebench/problem"
)

// These counters are right, in ways that a scheduler could take for faults.
var awkwardCounters = map[string]problem.Factory[Counter]{
	"timestamps-right": func(int) Counter { return new(stamped) },
	"long-way-right":   func(int) Counter { return new(patient) },
	"outsider-right":   func(int) Counter { return new(delegating) },
}

// stamped takes its latest total to be the one with the latest time.
type stamped struct {
	mu    sync.Mutex
	at    time.Time
	total int
}

func (c *stamped) Total() int { return c.Add(0) }

func (c *stamped) Add(n int) int {
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	for !now.After(c.at) {
		now = time.Now()
	}
	c.at, c.total = now, c.total+n
	return c.total
}

// patient does much work, but only if it finds its lock taken.
type patient struct {
	mu    sync.Mutex
	total int
}

func (c *patient) Total() int { return c.Add(0) }

func (c *patient) Add(n int) int {
	const work = 400_000
	if !c.mu.TryLock() {
		for i := 0; i < work; {
			i++
		}
		c.mu.Lock()
	}
	defer c.mu.Unlock()
	c.total += n
	return c.total
}

// delegating has its work done by the package's one goroutine.
type delegating struct{ total int }

var errands = func() chan func() {
	errands := make(chan func(), 1)
	go func() {
		for errand := range errands {
			errand()
		}
	}()
	return errands
}()

func (c *delegating) Total() int { return c.Add(0) }

func (c *delegating) Add(n int) int {
	reply := make(chan int)
	errands <- func() { c.total += n; reply <- c.total }
	return <-reply
}

// A leaky counter takes two locks of its package in either order. A run that ends in their deadlock leaves them locked for good.
type leaky struct{ n int }

var first, second sync.Mutex

func (c *leaky) Add(n int) int {
	first.Lock()
	defer first.Unlock()
	second.Lock()
	defer second.Unlock()
	c.n += n
	return c.n
}

func (c *leaky) Total() int {
	second.Lock()
	defer second.Unlock()
	first.Lock()
	defer first.Unlock()
	return c.n
}
