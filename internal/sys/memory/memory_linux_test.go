package memory

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

func TestAQuotaStopsAReaderBeforeItsCap(t *testing.T) {
	const room, item = 500 << 20, 256
	var pages uint64
	text, _ := os.ReadFile("/proc/self/statm")
	var before unix.Rlimit
	if _, err := fmt.Sscan(string(text), &pages); err != nil || unix.Getrlimit(unix.RLIMIT_AS, &before) != nil ||
		unix.Setrlimit(unix.RLIMIT_AS, &unix.Rlimit{Cur: pages*uint64(os.Getpagesize()) + room, Max: before.Max}) != nil {
		t.Skip("this process cannot cap itself")
	}
	defer func() { _ = unix.Setrlimit(unix.RLIMIT_AS, &before) }()
	q := Quota{Millions: 100, Things: "items"}
	var kept []*[item]byte
	err := q.Add()
	for ; err == nil; err = q.Add() {
		kept = append(kept, new([item]byte))
	}
	if len(kept)*item < room/4 || !errors.Is(err, ErrShort) {
		t.Errorf("kept %d bytes of %d (%v)", len(kept)*item, room, err)
	}
}
