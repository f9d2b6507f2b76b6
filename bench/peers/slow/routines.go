package main

// Each routine returns how much work it has done, in its own usual measure, such as comparisons.

// quicksort is Hoare's, with a median of three. It sorts the indexes from low to high, by less.
func quicksort(items []int, less func(a, b int) bool) {
	if len(items) < 2 {
		return
	}
	mid, last := len(items)/2, len(items)-1
	if less(items[mid], items[0]) {
		items[mid], items[0] = items[0], items[mid]
	}
	if less(items[last], items[mid]) {
		items[mid], items[last] = items[last], items[mid]
		if less(items[mid], items[0]) {
			items[mid], items[0] = items[0], items[mid]
		}
	}
	pivot, i, j := items[mid], 0, last
	for i <= j {
		for less(items[i], pivot) {
			i++
		}
		for less(pivot, items[j]) {
			j--
		}
		if i <= j {
			items[i], items[j] = items[j], items[i]
			i, j = i+1, j-1
		}
	}
	quicksort(items[:j+1], less)
	quicksort(items[i:], less)
}

func sortComparisons(items []int) (comparisons int) {
	quicksort(append([]int(nil), items...), func(a, b int) bool {
		comparisons++
		return a < b
	})
	return comparisons
}

// selectComparisons finds the median by quickselect, with the middle item as its pivot.
func selectComparisons(items []int) (comparisons int) {
	for rank := len(items) / 2; len(items) > 0; {
		pivot := items[len(items)/2]
		var below, above []int
		for _, item := range items {
			if comparisons++; item < pivot {
				below = append(below, item)
			} else if item > pivot {
				above = append(above, item)
			}
		}
		switch {
		case rank < len(below):
			items = below
		case rank >= len(items)-len(above):
			items, rank = above, rank-(len(items)-len(above))
		default:
			return comparisons
		}
	}
	return comparisons
}

// scatter is the finalizer of SplitMix64, so no pattern of keys collides.
func scatter(key int) uint64 {
	x := uint64(key)
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// probes puts keys into a table that is half full in the end, by linear probing.
func probes(keys []int) (count int) {
	slots := make([]*int, 2*len(keys))
	for i, key := range keys {
		at := scatter(key) % uint64(len(slots))
		for count++; slots[at] != nil && *slots[at] != key; count++ {
			at = (at + 1) % uint64(len(slots))
		}
		slots[at] = &keys[i]
	}
	return count
}

// treeComparisons puts keys into a search tree that is never balanced.
func treeComparisons(keys []int) (comparisons int) {
	type node struct {
		key         int
		left, right *node
	}
	var root *node
	for _, key := range keys {
		at := &root
		for *at != nil && (*at).key != key {
			if comparisons++; key < (*at).key {
				at = &(*at).left
			} else {
				at = &(*at).right
			}
		}
		if *at == nil {
			*at = &node{key: key}
		}
	}
	return comparisons
}

// A Search is for a pattern in a text.
type Search struct{ Pattern, Text string }

// wordComparisons tries the pattern at each place.
func wordComparisons(s Search) (comparisons int) {
	for at := 0; at+len(s.Pattern) <= len(s.Text); at++ {
		i := 0
		for ; i < len(s.Pattern); i++ {
			if comparisons++; s.Text[at+i] != s.Pattern[i] {
				break
			}
		}
		if i == len(s.Pattern) {
			break
		}
	}
	return comparisons
}

// globCalls matches by backtracking, where a star stands for anything.
func globCalls(s Search) (calls int) {
	var matches func(pattern, text string) bool
	matches = func(pattern, text string) bool {
		switch calls++; {
		case pattern == "":
			return text == ""
		case pattern[0] == '*':
			return matches(pattern[1:], text) || text != "" && matches(pattern, text[1:])
		}
		return text != "" && text[0] == pattern[0] && matches(pattern[1:], text[1:])
	}
	matches(s.Pattern, s.Text)
	return calls
}

const vertices = 256

// findSteps joins sets by union-find, with neither ranks nor path compression.
func findSteps(pairs [][2]int) (steps int) {
	var above [vertices]int // less one, so that zero marks a root
	find := func(v int) int {
		for ; above[v] > 0; steps++ {
			v = above[v] - 1
		}
		return v
	}
	for _, pair := range pairs {
		if a, b := find(pair[0]), find(pair[1]); a != b {
			above[a] = b + 1
		}
	}
	return steps
}

// relaxations finds what vertex 0 reaches, by Bellman and Ford's passes over the edges until one changes nothing.
func relaxations(edges [][2]int) (count int) {
	reached := [vertices]bool{true}
	for changed := true; changed; {
		changed = false
		for _, e := range edges {
			if count++; reached[e[0]] && !reached[e[1]] {
				reached[e[1]], changed = true, true
			}
		}
	}
	return count
}
