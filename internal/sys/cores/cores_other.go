//go:build !linux

package cores

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"time"
)

// A Set is the cores on which a thread may run.
type Set [1]uint64

// lacking says why threads cannot be steered here.
func lacking() error { return fmt.Errorf("%s cannot pin a thread to a core", runtime.GOOS) }

// All is the cores that the caller may use.
func All() Set { return Set{} }

// Current is the core that the caller is on.
func Current() Core { return 0 }

// Only is the set of this core alone.
func (Core) Only() Set { return Set{} }

// Allowed lists the cores that can be told apart.
func Allowed() []Core { return []Core{0} }

// Visit only calls wait here.
func Visit(_ Core, wait func()) { wait() }

// Gather only calls wake here.
func Gather(_ []int, _ Core, wake func()) { wake() }

// ReadQuietly fills message from a file.
func ReadQuietly(f *os.File, message []byte) error {
	_, err := io.ReadFull(f, message)
	return err
}

// WriteQuietly sends message to a file.
func WriteQuietly(f *os.File, message []byte) error {
	_, err := f.Write(message)
	return err
}

// Time is how long work takes.
func Time(work func()) time.Duration {
	start := time.Now()
	work()
	return time.Since(start)
}

var began = time.Now()

// ProcessTime stands for what this process has used so far. Here it is the plain clock.
func ProcessTime() time.Duration { return time.Since(began) }
