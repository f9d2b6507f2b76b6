package pqueue_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/routebench/routebench/internal/base/pqueue"
)

type queue interface {
	Len() int
	Pop() (int32, int)
}

func TestQueuesPopTheLeastKey(t *testing.T) {
	const items = 60
	indexed, fibonacci, plain := pqueue.NewIndexed[int](items), pqueue.NewFibonacci[int](items), new(pqueue.Heap[int])
	for q, put := range map[queue]func(int32, int){indexed: indexed.Lower, fibonacci: fibonacci.Lower, plain: plain.Push} {
		r, keys := rand.New(rand.NewPCG(1, 1)), make(map[int32]int)
		for range 20_000 {
			item, key := r.Int32N(items), r.IntN(100)
			if old, present := keys[item]; !present || key < old && q != plain {
				put(item, key)
				keys[item] = key
			} else if r.IntN(2) == 0 {
				least := slices.Min(slices.Collect(maps.Values(keys)))
				if item, key = q.Pop(); key != least || keys[item] != least || q.Len() != len(keys)-1 {
					t.Fatalf("%T: popped item %d with key %d; the least is %d", q, item, key, least)
				}
				delete(keys, item)
			}
		}
	}
}
