package inorder

import (
	"slices"
	"testing"
)

func leavesItsNeighbours[T Value](t *testing.T) {
	items, want := make([]T, 32), make([]T, 32)
	Fill(items[4:24], ^T(2))
	Store(&items[5], 7)
	Copy(items[9:], []T{1, 2})
	for i := 4; i < 24; i++ {
		want[i] = ^T(2)
	}
	want[5], want[9], want[10] = 7, 1, 2
	if !slices.Equal(items, want) || Load(&items[5]) != 7 || Load(&items[10]) != 2 {
		t.Errorf("got %v, want %v", items, want)
	}
}

func TestAStoreLeavesItsNeighbours(t *testing.T) {
	leavesItsNeighbours[uint8](t)
	leavesItsNeighbours[uint16](t)
	leavesItsNeighbours[uint32](t)
	leavesItsNeighbours[uint64](t)
}
