package proc

import (
	"fmt"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"
)

func TestAPausedChildDoesNotOutliveSIGKILL(t *testing.T) {
	if os.Getenv("AS_PARENT") != "" {
		child := Command(t.Context(), "sh", "-c", "trap '' HUP; echo; exec sleep 60")
		ready, err := child.StdoutPipe()
		if err != nil || Start(child) != nil {
			t.Fatal("the child did not start")
		}
		_, _ = ready.Read(make([]byte, 1))
		Pause(child)
		fmt.Println(child.Process.Pid)
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
	}
	parent := Command(t.Context(), os.Args[0], "-test.run="+t.Name())
	parent.Env = append(parent.Environ(), "AS_PARENT=1")
	printed, _ := parent.Output() // it is killed
	var pid int
	if _, err := fmt.Sscan(string(printed), &pid); err != nil {
		t.Fatalf("%v: %s", err, printed)
	}
	for range 1000 {
		if status, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid)); err != nil || strings.Contains(string(status), ") Z ") {
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	_ = syscall.Kill(pid, syscall.SIGKILL)
	t.Error("the child is still there")
}
