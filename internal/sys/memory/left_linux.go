package memory

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

func limitOn(resource int) (bytes int64, ok bool) {
	var limit unix.Rlimit
	err := unix.Getrlimit(resource, &limit)
	return int64(limit.Cur), err == nil && limit.Cur < math.MaxInt64
}

func hasResourceLimit() bool {
	_, onSpace := limitOn(unix.RLIMIT_AS)
	_, onData := limitOn(unix.RLIMIT_DATA)
	return onSpace || onData
}

// left is what the tightest cap still allows. The heap has some memory that is free, and some that is only address space.
func left(free, released int64) int64 {
	var size, resident, data, other int64
	pages, _ := os.ReadFile("/proc/self/statm") // without it only a cap that is tiny counts
	_, _ = fmt.Sscan(string(pages), &size, &resident, &other, &other, &other, &data)
	least, page := int64(math.MaxInt64), int64(os.Getpagesize())
	for resource, used := range map[int]int64{unix.RLIMIT_AS: size, unix.RLIMIT_DATA: data} {
		if limit, ok := limitOn(resource); ok {
			least = min(least, limit-used*page+free+released)
		}
	}
	var container int64
	if text, err := os.ReadFile("/sys/fs/cgroup/memory.max"); err == nil {
		if _, err := fmt.Sscan(string(text), &container); err == nil { // or else it says "max"
			least = min(least, container-resident*page+free)
		}
	}
	return least
}
