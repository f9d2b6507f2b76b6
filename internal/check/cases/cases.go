// Package cases has small helpers for making, shrinking and reading the cases of any problem.
package cases

import (
	"iter"
	"math/rand/v2"
	"slices"
)

func NewRand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x70726f7073)) }

func Pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

func Shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

// Some bugs need size: a counter that wraps, a node that fills, a stack that overflows.
// But a right implementation may need hours for such a case. So each large shape comes as a
// ladder of growing sizes, and an implementation climbs only while its times on the
// rungs below foretell that it can afford the next.

// Fourfold lists sizes from 16 to most, each four times the last. They include 2^8 and 2^16.
func Fourfold(most int) (sizes []int) {
	for size := 16; size <= most; size *= 4 {
		sizes = append(sizes, size)
	}
	return sizes
}

// Beyond16Bits is the top rung of most ladders: a count that 16 bits cannot hold.
const Beyond16Bits = 1 << 16

// Omissions yields items less a half, then less a quarter, and so on down to less one.
func Omissions[T any](items []T) iter.Seq[[]T] {
	return func(yield func([]T) bool) {
		for width := (len(items) + 1) / 2; width > 0; width /= 2 {
			for from := 0; from < len(items); from += width {
				if !yield(slices.Concat(items[:from], items[min(from+width, len(items)):])) {
					return
				}
			}
		}
	}
}
