package proc

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"syscall"
)

// Pages of hugetlbfs are not part of VmRSS.
var residentLine = regexp.MustCompile(`(?m)^(?:VmRSS|HugetlbPages):\s*(\d+) kB`)

// Resident is the bytes of memory that a started Command's process group holds.
func Resident(cmd *exec.Cmd) (bytes float64) {
	processes, _ := os.ReadDir("/proc") // without it nothing is counted
	for _, p := range processes {
		pid, err := strconv.Atoi(p.Name())
		if err != nil {
			continue
		}
		if group, err := syscall.Getpgid(pid); err != nil || group != cmd.Process.Pid {
			continue
		}
		status, _ := os.ReadFile(filepath.Join("/proc", p.Name(), "status")) // it may have ended
		for _, match := range residentLine.FindAllSubmatch(status, -1) {
			kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
			bytes += 1024 * kibibytes
		}
	}
	return bytes
}
