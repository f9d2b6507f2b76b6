// Package cases has small helpers for making, shrinking and reading the cases of any problem.
package cases

import (
	"iter"
	"math/rand/v2"
	"slices"
)

// NewRand gives the random numbers of one case. A seed must keep giving the same ones, since users replay by it.
func NewRand(seed int) *rand.Rand { return rand.New(rand.NewPCG(uint64(seed), 0x70726f7073)) }

// Pick chooses one of some values, each as likely as another.
func Pick[T any](r *rand.Rand, from ...T) T { return from[r.IntN(len(from))] }

// Shuffle puts items into a random order.
func Shuffle[T any](r *rand.Rand, items []T) {
	r.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
}

// Fourfold lists sizes from 16 to most, each four times the last. They include 2^8 and 2^16.
func Fourfold(most int) (sizes []int) {
	for size := 16; size <= most; size *= 4 {
		sizes = append(sizes, size)
	}
	return sizes
}

// Beyond16Bits is the largest size of most shapes: the first count that overflows a uint16.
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
