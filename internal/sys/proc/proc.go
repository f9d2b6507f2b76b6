// Package proc runs other programs so that neither they nor their children outlive their use.
package proc

import (
	"bytes"
	"context"
	"errors"
	"os/exec"
	"sync"
	"time"
)

// Command is exec.CommandContext in a process group of its own, all of which is
// killed when ctx ends.
func Command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	isolate(cmd)
	cmd.Cancel = func() error { return kill(cmd) }
	cmd.WaitDelay = 250 * time.Millisecond // a grandchild may hold the pipes open
	return cmd
}

// Wait waits for a started Command, and kills whatever it left running.
func Wait(cmd *exec.Cmd) error {
	err := cmd.Wait()
	_ = kill(cmd) // usually nothing is left, which is an error
	if errors.Is(err, exec.ErrWaitDelay) {
		return nil
	}
	return err
}

// Run starts a Command and waits for it.
func Run(cmd *exec.Cmd) error {
	if err := Start(cmd); err != nil {
		return err
	}
	return Wait(cmd)
}

// Capture keeps the first Limit bytes written to it. It is safe for concurrent use.
type Capture struct {
	Limit int
	// Overflow, if set, is called when there is more.
	Overflow func()

	mu     sync.Mutex
	buffer bytes.Buffer
}

func (c *Capture) Write(p []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	room := c.Limit - c.buffer.Len()
	c.buffer.Write(p[:min(room, len(p))])
	if len(p) > room && c.Overflow != nil {
		c.Overflow()
	}
	return len(p), nil
}

func (c *Capture) String() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.buffer.String()
}
