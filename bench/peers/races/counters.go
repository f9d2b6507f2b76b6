package main

import (
	"runtime"
	"sync"
	"sync/atomic"
)

var counters = map[string]func(bool, int) Counter{
	"lost-update":     func(isWrong bool, _ int) Counter { return &lostUpdate{isWrong: isWrong} },
	"read-lock":       func(isWrong bool, _ int) Counter { return &readLocked{isWrong: isWrong} },
	"test-then-set":   func(isWrong bool, _ int) Counter { return &spinLocked{isWrong: isWrong} },
	"stale-version":   func(isWrong bool, _ int) Counter { return &seqLocked{isWrong: isWrong} },
	"lock-order":      func(isWrong bool, _ int) Counter { return &twoLocks{isWrong: isWrong} },
	"recursive-rlock": func(isWrong bool, _ int) Counter { return &rereading{isWrong: isWrong} },
	"shared-reply":    newServed,
}

// lostUpdate loads and then stores, in one statement.
type lostUpdate struct {
	isWrong bool
	n       atomic.Int64
}

func (c *lostUpdate) Total() int { return int(c.n.Load()) }

func (c *lostUpdate) Add(n int) int {
	if c.isWrong {
		return n + int(c.n.Swap(c.n.Load()+int64(n)))
	}
	return int(c.n.Add(int64(n)))
}

// readLocked writes under a lock for reading.
type readLocked struct {
	isWrong bool
	mu      sync.RWMutex
	n       int
}

func (c *readLocked) Total() int { c.mu.Lock(); defer c.mu.Unlock(); return c.n }

func (c *readLocked) Add(n int) int {
	var lock sync.Locker = &c.mu
	if c.isWrong {
		lock = c.mu.RLocker()
	}
	lock.Lock()
	defer lock.Unlock()
	c.n += n
	return c.n
}

// spinLocked sees that its lock is free, and takes it in a second step.
type spinLocked struct {
	isWrong bool
	isHeld  atomic.Bool
	n       int
}

func (c *spinLocked) Total() int { return c.Add(0) }

func (c *spinLocked) Add(n int) int {
	if c.isWrong {
		for c.isHeld.Load() { // it spins
		}
		c.isHeld.Store(true)
	} else {
		for !c.isHeld.CompareAndSwap(false, true) {
			runtime.Gosched()
		}
	}
	defer c.isHeld.Store(false)
	c.n += n
	return c.n
}

// seqLocked keeps its total as a difference. A reader checks that no write is under way, but not that none has passed.
type seqLocked struct {
	isWrong              bool
	mu                   sync.Mutex
	version, plus, minus atomic.Int64
}

func (c *seqLocked) Add(n int) int {
	const offset = 1000
	c.mu.Lock()
	defer c.mu.Unlock()
	c.version.Add(1)
	defer c.version.Add(1)
	return int(c.plus.Add(int64(n+offset)) - c.minus.Add(offset))
}

func (c *seqLocked) Total() int {
	for {
		before := c.version.Load()
		total := c.plus.Load() - c.minus.Load()
		if after := c.version.Load(); before%2 == 0 && after%2 == 0 && (c.isWrong || after == before) {
			return int(total)
		}
		runtime.Gosched()
	}
}

// twoLocks takes its locks in two orders.
type twoLocks struct {
	isWrong       bool
	first, second sync.Mutex
	n             int
}

func (c *twoLocks) under(outer, inner *sync.Mutex, n int) int {
	outer.Lock()
	defer outer.Unlock()
	inner.Lock()
	defer inner.Unlock()
	c.n += n
	return c.n
}

func (c *twoLocks) Add(n int) int { return c.under(&c.first, &c.second, n) }

func (c *twoLocks) Total() int {
	if c.isWrong {
		return c.under(&c.second, &c.first, 0)
	}
	return c.Add(0)
}

// rereading takes its read lock twice, and a writer may come in between.
type rereading struct {
	isWrong bool
	mu      sync.RWMutex
	n       int
}

func (c *rereading) Add(n int) int { c.mu.Lock(); defer c.mu.Unlock(); c.n += n; return c.n }

func (c *rereading) Total() int {
	if c.isWrong {
		c.mu.RLock()
		defer c.mu.RUnlock()
	}
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.n
}

// served has a goroutine of its own, whose replies all go through one channel.
type served struct {
	requests chan request
	shared   chan int
	done     chan struct{}
}

type request struct {
	n     int
	reply chan int
}

func newServed(isWrong bool, _ int) Counter {
	const mostClients = 4
	c := &served{requests: make(chan request), done: make(chan struct{})}
	if isWrong {
		c.shared = make(chan int, mostClients)
	}
	go func() {
		for total := 0; ; {
			select {
			case r := <-c.requests:
				total += r.n
				r.reply <- total
			case <-c.done:
				return
			}
		}
	}()
	return c
}

func (c *served) Close()     { close(c.done) }
func (c *served) Total() int { return c.Add(0) }

func (c *served) Add(n int) int {
	reply := c.shared
	if reply == nil {
		reply = make(chan int, 1)
	}
	c.requests <- request{n, reply}
	return <-reply
}
