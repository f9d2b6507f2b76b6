package memory

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAWatchStopsAReaderBeforeItsCap(t *testing.T) {
	const room, item = 500 << 20, 256
	var pages uint64
	text, _ := os.ReadFile("/proc/self/statm")
	var before unix.Rlimit
	if _, err := fmt.Sscan(string(text), &pages); err != nil || unix.Getrlimit(unix.RLIMIT_AS, &before) != nil ||
		unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: pages*uint64(os.Getpagesize()) + room, Max: before.Max}) != nil {
		t.Skip("this process cannot cap itself")
	}
	defer func() { _ = unix.Setrlimit(unix.RLIMIT_AS, &before) }()
	var w Watch
	var kept []*[item]byte
	for w.Add() {
		kept = append(kept, new([item]byte))
	}
	if len(kept)*item < room/4 || w.Err() == nil || w.Add() {
		t.Errorf("kept %d bytes of %d (%v)", len(kept)*item, room, w.Err())
	}
}
