package cli

import (
	"fmt"
	"os"
	"sync"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// status shows progress: a spinner on a terminal, and elsewhere a line for each stage.
type status struct {
	out      *os.File
	terminal bool
	mu       sync.Mutex
	bar      *progressbar.ProgressBar
}

func newStatus(out *os.File) *status {
	return &status{out: out, terminal: isTerminal(out) && os.Getenv("TERM") != "dumb"}
}

// stage announces a long step, even in a log.
func (s *status) stage(doing string) {
	if s.terminal {
		s.step(doing)
	} else {
		fmt.Fprintln(s.out, doing)
	}
}

// step shows a short step, on a terminal only.
func (s *status) step(doing string) {
	if !s.terminal {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar == nil {
		s.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(s.out), progressbar.OptionSpinnerType(14),
			progressbar.OptionClearOnFinish(), progressbar.OptionSetElapsedTime(true))
	}
	const forSpinnerAndClock = 14
	if width, _, err := term.GetSize(int(s.out.Fd())); err == nil && width > 2*forSpinnerAndClock && len(doing) > width-forSpinnerAndClock {
		doing = "…" + doing[len(doing)-(width-forSpinnerAndClock):]
	}
	s.bar.Describe(doing)
}

// clear makes way for other output.
func (s *status) clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.bar != nil {
		_ = s.bar.Finish() // only the terminal could fail
		s.bar = nil
	}
}
