package proc

import (
	"math"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
)

// PeakResident is the most bytes of memory that an ended Command has held.
func PeakResident(cmd *exec.Cmd) float64 {
	if usage, ok := cmd.ProcessState.SysUsage().(*syscall.Rusage); ok {
		return 1024 * float64(usage.Maxrss)
	}
	return 0
}

var availableLine = regexp.MustCompile(`(?m)^MemAvailable:\s*(\d+) kB`)

// AvailableMemory is about how many bytes new processes can have, on this machine and in this container.
func AvailableMemory() (bytes float64) {
	bytes = math.Inf(1)
	info, _ := os.ReadFile("/proc/meminfo") // without it no limit is known
	if match := availableLine.FindSubmatch(info); match != nil {
		kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
		bytes = 1024 * kibibytes
	}
	text, _ := os.ReadFile("/sys/fs/cgroup/memory.max") // likewise
	if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
		return min(bytes, limit)
	}
	return bytes
}
