package proc

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestCaptureKeepsTheStartAndTailTheEnd(t *testing.T) {
	overflows := 0
	start, end := &Capture{Limit: 5, Overflow: func() { overflows++ }}, new(Tail)
	for _, piece := range []string{"abc", "de", strings.Repeat("é", tailBytes), "z\n"} {
		fmt.Fprint(start, piece)
		fmt.Fprint(end, piece)
	}
	if start.String() != "abcde" || overflows != 2 {
		t.Errorf("captured %q, with %d overflows", start, overflows)
	}
	if want := strings.Repeat("é", tailBytes/2-1) + "z"; end.String() != want {
		t.Errorf("the tail is %q", end)
	}
}

func TestGistIsOneShortLine(t *testing.T) {
	if got := Gist(errors.New("exit status 1\n\tno such\n  file")); got != "exit status 1 no such file" {
		t.Errorf("got %q", got)
	}
	if got := Gist(errors.New("x" + strings.Repeat("é", 1000))); got != "x"+strings.Repeat("é", 149)+"…" {
		t.Errorf("got %q", got)
	}
}
