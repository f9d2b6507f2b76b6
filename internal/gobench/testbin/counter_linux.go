package testbin

import (
	"errors"
	"os"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

// A sharedCounter is a number that a child process can read without a system call. It lies in a file that has no name any more.
type sharedCounter struct {
	file   *os.File
	memory []byte
}

func newSharedCounter(scratch string) (_ *sharedCounter, err error) {
	const size = 8
	c := new(sharedCounter)
	if c.file, err = os.CreateTemp(scratch, "counter"); err != nil {
		return nil, err
	}
	if err = errors.Join(os.Remove(c.file.Name()), c.file.Truncate(size)); err == nil {
		c.memory, err = unix.Mmap(int(c.file.Fd()), 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	}
	if err != nil {
		return nil, errors.Join(err, c.file.Close())
	}
	return c, nil
}

func (c *sharedCounter) add(n int64) { (*atomic.Int64)(unsafe.Pointer(&c.memory[0])).Add(n) }

func (c *sharedCounter) close() error { return errors.Join(unix.Munmap(c.memory), c.file.Close()) }
