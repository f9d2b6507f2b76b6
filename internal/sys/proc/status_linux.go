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

// Members are the processes of a started Command's group.
func Members(cmd *exec.Cmd) (pids []int) {
	processes, _ := os.ReadDir("/proc") // without it there are none
	for _, p := range processes {
		pid, err := strconv.Atoi(p.Name())
		if err != nil {
			continue
		}
		if group, err := syscall.Getpgid(pid); err == nil && group == cmd.Process.Pid {
			pids = append(pids, pid)
		}
	}
	return pids
}

// Resident is the bytes of memory that a started Command's process group holds.
func Resident(cmd *exec.Cmd) (bytes float64) {
	for _, pid := range Members(cmd) {
		status, _ := os.ReadFile(filepath.Join("/proc", strconv.Itoa(pid), "status")) // it may have ended
		for _, match := range residentLine.FindAllSubmatch(status, -1) {
			kibibytes, _ := strconv.ParseFloat(string(match[1]), 64)
			bytes += 1024 * kibibytes
		}
	}
	return bytes
}
