// Races is a routebench with objects that each have one narrow race, beside a right twin. A twin's name ends in "-right".
package main

import (
	"slices"
	"time"

	"github.com/routebench/routebench"
	"github.com/routebench/routebench/problem"
)

// twins makes each object with its race, and without.
func twins[S any](makers map[string]func(isWrong bool, size int) S) map[string]problem.Factory[S] {
	impls := make(map[string]problem.Factory[S])
	for name, newObject := range makers {
		impls[name] = func(size int) S { return newObject(true, size) }
		impls[name+"-right"] = func(size int) S { return newObject(false, size) }
	}
	return impls
}

// A Counter gives each Add the new total.
type Counter interface {
	Add(n int) int
	Total() int
}

type plainCounter int

func (c *plainCounter) Add(n int) int { *c += plainCounter(n); return int(*c) }
func (c *plainCounter) Total() int    { return int(*c) }

// A Map gives 0 for a key that it lacks.
type Map interface {
	Put(key, value int)
	Get(key int) int
}

type plainMap map[int]int

func (m plainMap) Put(key, value int) { m[key] = value }
func (m plainMap) Get(key int) int    { return m[key] }

// A Stack gives 0 when it is empty.
type Stack interface {
	Push(value int)
	Pop() int
}

// A Queue blocks in Take while it is empty.
type Queue interface {
	Put(value int)
	Take() int
}

type list struct{ items []int }

func (l *list) Push(value int) { l.items = append(l.items, value) }
func (l *list) Put(value int)  { l.Push(value) }

func (l *list) Pop() int  { return l.remove(len(l.items) - 1) }
func (l *list) Take() int { return l.remove(0) }

func (l *list) remove(i int) (value int) {
	if len(l.items) > 0 {
		value = l.items[i]
		l.items = slices.Delete(l.items, i, i+1)
	}
	return value
}

// expiringModel is told of the time, in which its entries expire after lifetime.
type expiringModel struct {
	plainMap
	ages map[int]time.Duration
}

const lifetime = time.Hour

func (m expiringModel) Put(key, value int) { m.plainMap[key], m.ages[key] = value, 0 }

func (m expiringModel) pass(d time.Duration) {
	for key := range m.ages {
		if m.ages[key] += d; m.ages[key] > lifetime {
			delete(m.ages, key)
			delete(m.plainMap, key)
		}
	}
}

func closeIfItCan[S any](object S) {
	if closer, ok := any(object).(interface{ Close() }); ok {
		closer.Close()
	}
}

func mapOps() []problem.Op[Map] {
	return []problem.Op[Map]{
		problem.Op0("Put", 1, func(m Map, a problem.Args) { m.Put(a.Key(), 1+a.Value()) }),
		problem.Op1("Get", 1, func(m Map, a problem.Args) int { return m.Get(a.Key()) }),
	}
}

func main() {
	counter := problem.Machine[Counter]{Concurrent: true, Model: func(int) Counter { return new(plainCounter) }, Close: closeIfItCan[Counter], Ops: []problem.Op[Counter]{
		problem.Op1("Add", 1, func(c Counter, a problem.Args) int { return c.Add(1 + a.IntN(3)) }),
		problem.Op1("Total", 1, func(c Counter, _ problem.Args) int { return c.Total() }),
	}}
	table := problem.Machine[Map]{Concurrent: true, Model: func(int) Map { return plainMap{} }, Close: closeIfItCan[Map], Ops: mapOps()}
	stack := problem.Machine[Stack]{Concurrent: true, Model: func(int) Stack { return new(list) }, Ops: []problem.Op[Stack]{
		problem.Op0("Push", 1, func(s Stack, a problem.Args) { s.Push(1 + a.Value()) }),
		problem.Op1("Pop", 1, func(s Stack, _ problem.Args) int { return s.Pop() }),
	}}
	queue := problem.Machine[Queue]{Concurrent: true, Model: func(int) Queue { return new(list) }, Ops: []problem.Op[Queue]{
		problem.Op0("Put", 1, func(q Queue, a problem.Args) { q.Put(1 + a.Value()) }),
		problem.Op1("Take", 0, func(q Queue, _ problem.Args) int { return q.Take() }).
			When(func(model Queue, _ problem.Args) bool { return len(model.(*list).items) > 0 }),
	}}
	expiring := problem.Machine[Map]{
		Concurrent: true, Close: closeIfItCan[Map],
		Model: func(int) Map { return expiringModel{plainMap{}, make(map[int]time.Duration)} },
		Ops:   append(mapOps(), problem.Sleep("Wait", lifetime*2/3, func(model Map, d time.Duration) { model.(expiringModel).pass(d) })),
	}
	routebench.Main(
		routebench.Define(counter.Problem("awkward", awkwardCounters)),
		routebench.Define(counter.Problem("leaky", map[string]problem.Factory[Counter]{"package-locks": func(int) Counter { return new(leaky) }})),
		routebench.Define(counter.Problem("counter", twins(counters))), routebench.Define(table.Problem("map", twins(tables))),
		routebench.Define(stack.Problem("stack", twins(stacks))), routebench.Define(queue.Problem("queue", twins(queues))),
		routebench.Define(expiring.Problem("expiring", twins(expiringMaps))),
	)
}
