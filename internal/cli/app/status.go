package app

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/routebench/routebench/internal/base/table"
)

// Status shows progress: a spinner on a terminal, and elsewhere a line for each stage,
// and one now and then with the latest step.
type Status struct {
	out      Output
	terminal bool
	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	// latest is the step that heartbeat is to print.
	latest    string
	heartbeat *time.Timer
}

// heartbeatEvery is the longest that a log stays silent during a stage.
const heartbeatEvery = 5 * time.Second

// NewStatus shows progress on out.
func NewStatus(out Output) *Status {
	return &Status{out: out, terminal: IsTerminal(out) && os.Getenv("TERM") != "dumb"}
}

// Stage announces a long step, even in a log.
func (s *Status) Stage(doing string) {
	if s.terminal {
		s.Step(doing)
	} else {
		s.Clear()
		fmt.Fprintln(s.out, table.ForLog(doing))
	}
}

func (s *Status) beat() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.heartbeat != nil {
		fmt.Fprintln(s.out, "  "+table.ForLog(s.latest))
		s.heartbeat.Reset(heartbeatEvery)
	}
}

// Step shows a short step. In a log most are passed over.
func (s *Status) Step(doing string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.terminal {
		s.latest = doing
		if s.heartbeat == nil {
			s.heartbeat = time.AfterFunc(heartbeatEvery, s.beat)
		}
		return
	}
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

// Count shows progress towards a total: a bar on a terminal. The result may be called from several goroutines.
func (s *Status) Count(things string, total int) func(done int) {
	const updates = 200
	if s.Clear(); s.terminal {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(s.out), progressbar.OptionSetDescription(things),
			progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(), progressbar.OptionSetWidth(30))
	}
	bar := s.bar
	return func(done int) {
		switch {
		case done%max(1, total/updates) != 0:
		case bar != nil:
			_ = bar.Set(done) // only the terminal could fail
		default:
			s.Step(fmt.Sprintf("%d of %d %s", done, total, things))
		}
	}
}

// Clear makes way for other output.
func (s *Status) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.heartbeat != nil {
		s.heartbeat.Stop()
		s.heartbeat = nil
	}
	if s.bar != nil {
		_ = s.bar.Finish() // only the terminal could fail
		s.bar = nil
	}
}
