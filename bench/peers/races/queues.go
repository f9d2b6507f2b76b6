package main

import (
	"sync"
	"sync/atomic"
)

var stacks = map[string]func(bool, int) Stack{
	"aba":            func(isWrong bool, _ int) Stack { return &treiber{isWrong: isWrong} },
	"check-then-act": func(isWrong bool, _ int) Stack { return &checking{isWrong: isWrong} },
}

var queues = map[string]func(bool, int) Queue{
	"lost-wake-up": func(isWrong bool, _ int) Queue { return &signalling{isWrong: isWrong, wake: make(chan struct{}, 1)} },
	"if-for-while": func(isWrong bool, _ int) Queue {
		q := &waiting{isWrong: isWrong}
		q.filled.L = &q.mu
		return q
	},
}

// treiber is a stack without locks that uses its nodes again. The same node can then be on top with another below it.
type treiber struct {
	isWrong bool
	top     atomic.Pointer[node]
	mu      sync.Mutex
	free    []*node
}

type node struct {
	value int
	next  atomic.Pointer[node]
}

func (s *treiber) Push(value int) {
	n := new(node)
	if s.mu.Lock(); len(s.free) > 0 {
		n, s.free = s.free[0], s.free[1:]
	}
	s.mu.Unlock()
	for n.value = value; ; {
		top := s.top.Load()
		if n.next.Store(top); s.top.CompareAndSwap(top, n) {
			return
		}
	}
}

func (s *treiber) Pop() int {
	for {
		top := s.top.Load()
		if top == nil {
			return 0
		}
		if s.top.CompareAndSwap(top, top.next.Load()) {
			value := top.value
			if s.mu.Lock(); s.isWrong {
				s.free = append(s.free, top)
			}
			s.mu.Unlock()
			return value
		}
	}
}

// checking lets go of its lock after it has seen that it is not empty, and may then panic.
type checking struct {
	isWrong bool
	mu      sync.Mutex
	items   []int
}

func (s *checking) Push(value int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, value)
}

func (s *checking) Pop() (value int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.items) == 0 {
		return 0
	}
	if s.isWrong {
		s.mu.Unlock()
		s.mu.Lock() //nolint:gocritic // that is the race
	}
	value, s.items = s.items[len(s.items)-1], s.items[:len(s.items)-1]
	return value
}

// signalling wakes one taker through a channel with room for one signal. Two puts can leave only one, so a taker must pass it on.
type signalling struct {
	isWrong bool
	mu      sync.Mutex
	items   []int
	wake    chan struct{}
}

func (q *signalling) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *signalling) Put(value int) {
	q.mu.Lock()
	q.items = append(q.items, value)
	q.mu.Unlock()
	q.signal()
}

func (q *signalling) Take() (value int) {
	for q.mu.Lock(); len(q.items) == 0; q.mu.Lock() {
		q.mu.Unlock()
		<-q.wake
	}
	defer q.mu.Unlock()
	if value, q.items = q.items[0], q.items[1:]; len(q.items) > 0 && !q.isWrong {
		q.signal()
	}
	return value
}

// waiting does not look again after it has been woken, though another taker may have been quicker.
type waiting struct {
	isWrong bool
	mu      sync.Mutex
	filled  sync.Cond
	items   []int
}

func (q *waiting) Put(value int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.items = append(q.items, value)
	q.filled.Broadcast()
}

func (q *waiting) Take() (value int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	for len(q.items) == 0 {
		if q.filled.Wait(); q.isWrong {
			break
		}
	}
	value, q.items = q.items[0], q.items[1:]
	return value
}
