//go:build routebench_instrumented

package probe

import (
	"bytes"
	"errors"
	"runtime"
	"slices"
	"strconv"
	"unsafe"
)

// The scheduler leaves every lock, channel and timer as it is, and needs three things of the runtime for that: to wait
// until all goroutines are blocked, a virtual clock, and to know which goroutine is running. The first two are those of
// testing/synctest, whose public form works only inside a test. This file is all that depends on the runtime's insides.
// If a release of Go changes them, the build or adaptRuntime fails, and the check goes on without a scheduler.

// IsOn reports whether this is an instrumented build.
const IsOn = true

//go:linkname inBubble internal/synctest.Run
func inBubble(func())

//go:linkname awaitIdle internal/synctest.Wait
func awaitIdle()

//go:linkname isInBubble internal/synctest.IsInBubble
func isInBubble() bool

// These are the first elements of two arrays, by the reason for which a goroutine waits.
var (
	//go:linkname firstReason runtime.waitReasonStrings
	firstReason string
	//go:linkname firstIsIdle runtime.isIdleInSynctest
	firstIsIdle bool
)

// currentG gives the runtime's record of the running goroutine.
func currentG() unsafe.Pointer

// idOffset is where that has its number.
var idOffset uintptr

func goroutineID() uint64 { return *(*uint64)(unsafe.Add(currentG(), idOffset)) }

var errOtherRuntime = errors.New("the scheduler does not know the runtime of " + runtime.Version())

func adaptRuntime() error {
	// With one thread, a goroutine that is woken runs only once the waker blocks, and goroutines are numbered in order.
	runtime.GOMAXPROCS(1)
	return errors.Join(takeLocksForBlocking(), findIDOffset())
}

// takeLocksForBlocking makes a goroutine that waits for a mutex count as blocked. synctest leaves that out, since the
// holder may be outside its bubble. Here the holder is one that has been stopped.
func takeLocksForBlocking() error {
	const fewestReasons = 40
	reasons, isIdle := unsafe.Slice(&firstReason, fewestReasons), unsafe.Slice(&firstIsIdle, fewestReasons)
	if i := slices.Index(reasons, "sync.Cond.Wait"); i < 0 || !isIdle[i] {
		return errOtherRuntime
	}
	for _, reason := range []string{"sync.Mutex.Lock", "sync.RWMutex.RLock", "sync.RWMutex.Lock"} {
		i := slices.Index(reasons, reason)
		if i < 0 {
			return errOtherRuntime
		}
		isIdle[i] = true
	}
	return nil
}

// findIDOffset looks for the word that holds the number which a traceback gives, on several goroutines.
func findIDOffset() error {
	const words, goroutines = 40, 3
	var matches [words]int
	for range goroutines {
		done := make(chan struct{})
		go func() {
			defer close(done)
			var header [32]byte
			id, _ := strconv.ParseUint(string(bytes.Fields(header[:runtime.Stack(header[:], false)])[1]), 10, 64)
			for i, word := range (*[words]uint64)(currentG()) {
				if word == id {
					matches[i]++
				}
			}
		}()
		<-done
	}
	i := slices.Index(matches[:], goroutines)
	if i < 0 {
		return errOtherRuntime
	}
	idOffset = uintptr(i) * unsafe.Sizeof(uint64(0))
	return nil
}
