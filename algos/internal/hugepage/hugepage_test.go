package hugepage

import (
	"runtime"
	"slices"
	"testing"
	"unsafe"
)

func TestAnArrayIsZeroedAndALargeOneStartsAPage(t *testing.T) {
	for _, n := range []int{1, pageSize/8 - 1, pageSize / 8, pageSize/4 + 1} {
		for range 3 { // so that some get recycled memory
			made := Make[uint32](n)
			if len(made) != n || cap(made) != n || slices.Max(made) != 0 {
				t.Fatalf("for %d: the length is %d, the capacity %d and the greatest value %d", n, len(made), cap(made), slices.Max(made))
			}
			if start := uintptr(unsafe.Pointer(&made[0])); n >= pageSize/8 && start%pageSize != 0 {
				t.Errorf("an array of %d starts at %#x", n, start)
			}
			for i := range made {
				made[i] = 1
			}
			runtime.GC()
		}
	}
}
