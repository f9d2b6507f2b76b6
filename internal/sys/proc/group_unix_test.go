//go:build unix

package proc

import (
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

// The grandchild holds a pipe open for as long as it lives.
func TestNoGrandchildOutlivesItsUse(t *testing.T) {
	ours, theirs, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer ours.Close()
	cmd := Command(t.Context(), "sh", "-c", "sleep 600 &")
	cmd.Stdout = theirs
	if err := Run(cmd); err != nil {
		t.Fatal(err)
	}
	_ = theirs.Close()
	_ = ours.SetReadDeadline(time.Now().Add(time.Minute))
	if _, err := io.ReadAll(ours); err != nil {
		t.Errorf("it is still there: %v", err)
	}
}

func TestOutputsErrorHasWhatTheProgramSaid(t *testing.T) {
	_, err := Output(t.Context(), "", []string{"WHY=no disk"}, "sh", "-c", `echo "$WHY" >&2; exit 3`)
	if err == nil || !strings.Contains(err.Error(), "exit status 3\nno disk") {
		t.Errorf("got %v", err)
	}
}
