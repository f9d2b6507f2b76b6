package cores

import (
	"io"
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// When a Go program comes back from a blocking call, the runtime's monitor thread starts over, and wakes
// some fifty times in the next few milliseconds. Work that is timed just then takes a tenth longer on
// average, and varies twice as much. A call that the runtime is not told of leaves the monitor asleep.
// No garbage collection can finish during such a call.

// ReadQuietly fills message from a blocking file. It allocates nothing.
func ReadQuietly(f *os.File, message []byte) error { return transfer(unix.SYS_READ, f, message) }

// WriteQuietly sends message to a blocking file. It allocates nothing.
func WriteQuietly(f *os.File, message []byte) error { return transfer(unix.SYS_WRITE, f, message) }

func transfer(call uintptr, f *os.File, message []byte) error {
	for len(message) > 0 {
		n, _, errno := unix.RawSyscall(call, f.Fd(), uintptr(unsafe.Pointer(&message[0])), uintptr(len(message)))
		switch {
		case errno == unix.EINTR:
		case errno != 0:
			return errno
		case n == 0:
			return io.EOF
		default:
			message = message[n:]
		}
	}
	return nil
}
