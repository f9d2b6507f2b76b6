//go:build !linux

package proc

import (
	"fmt"
	"math"
	"os/exec"
	"strings"
)

// Members are the processes of a started Command's group, as far as they are known here.
func Members(cmd *exec.Cmd) []int { return []int{cmd.Process.Pid} }

// Resident is the bytes of memory that a started Command's process group holds. It is
// zero where there is no ps to ask.
func Resident(cmd *exec.Cmd) (bytes float64) {
	listing, _ := exec.Command("ps", "-A", "-o", "pgid=", "-o", "rss=").Output()
	for line := range strings.Lines(string(listing)) {
		var group, kibibytes int
		if _, err := fmt.Sscan(line, &group, &kibibytes); err == nil && group == cmd.Process.Pid {
			bytes += 1024 * float64(kibibytes)
		}
	}
	return bytes
}

// PeakResident is the most bytes of memory that an ended Command has held. That is not known here.
func PeakResident(*exec.Cmd) float64 { return 0 }

// AvailableMemory is how many bytes new processes can have. No limit is known here.
func AvailableMemory() float64 { return math.Inf(1) }
