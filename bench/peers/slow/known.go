package main

import "slices"

// These make the worst inputs that are known.

func listOf[T any](n int, item func(i int) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = item(i)
	}
	return list
}

// killer is by McIlroy's adversary ("A Killer Adversary for Quicksort", 1999), which gives an item its value only once
// a comparison needs that, and then a low one to whichever looks like the pivot.
func killer(n int) []int {
	values, next, candidate := slices.Repeat([]int{n}, n), 0, 0
	quicksort(listOf(n, func(i int) int { return i }), func(a, b int) bool {
		if values[a] == n && values[b] == n {
			values[map[bool]int{true: a, false: b}[a == candidate]], next = next, next+1
		}
		if values[a] == n {
			candidate = a
		} else if values[b] == n {
			candidate = b
		}
		return values[a] < values[b]
	})
	return values
}

// outsideIn has an extreme in the middle, however many have been taken from there.
func outsideIn(n int) (items []int) {
	for i := range n {
		items = slices.Insert(items, (i+1)/2, (i+1)/2*(2*(i%2)-1))
	}
	return items
}

func colliding(n int) (keys []int) {
	for key := 0; len(keys) < n; key++ {
		if scatter(key)%uint64(2*n) == 0 {
			keys = append(keys, key)
		}
	}
	return keys
}

// chainAndItsEnd lengthens a chain from its deepest vertex, and then asks for that one twice in each pair.
func chainAndItsEnd(n int) [][2]int {
	return listOf(n, func(i int) [2]int {
		if i < 2*n/3 {
			return [2]int{0, i + 1}
		}
		return [2]int{0, 0}
	})
}
