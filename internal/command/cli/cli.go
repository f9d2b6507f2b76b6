// Package cli is the command line: flags in, library call, output out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/measure/harness"
	"github.com/routebench/routebench/problem"
)

// version is set by the release build.
var version string

// Exit codes.
const (
	exitNo          = 1
	exitBadInput    = 2
	exitInterrupted = 130
	// exitClosedPipe is what a shell shows for a death by SIGPIPE.
	exitClosedPipe = 141
)

// errNo ends a command whose answer, already printed, is no.
var errNo = errors.New("the answer is no")

// app is what all commands share.
type app struct {
	problems       []problem.Problem
	stdin          io.Reader
	stdout, stderr io.Writer
	status         *status

	format      string
	inputFormat string
	workers     int
	// needsTimeToEnd is set by a command that, once interrupted, has results to print and large folders to remove.
	needsTimeToEnd atomic.Bool
}

// Main runs the command line, and returns the exit code.
func Main(problems []problem.Problem) int {
	ctx, stdout, stderr, stop := watchForEnd()
	defer stop()
	a := &app{problems: problems, stdin: os.Stdin, stdout: stdout, stderr: stderr, status: newStatus(stderr)}
	done := make(chan error, 1)
	go func() { done <- a.root().ExecuteContext(ctx) }()

	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		// Commands with something to clean up watch ctx. The rest only compute.
		grace := briefGrace
		if a.needsTimeToEnd.Load() {
			grace = longGrace
		}
		select {
		case <-done: //nolint:errcheck // the interruption is what is reported
		case <-time.After(grace):
		}
	}
	a.status.clear()
	switch {
	case errors.Is(context.Cause(ctx), syscall.EPIPE):
		return exitClosedPipe
	case ctx.Err() != nil:
		fmt.Fprintln(a.stderr, "routebench: interrupted")
		return exitInterrupted
	case err == nil:
		return 0
	case errors.Is(err, errNo):
		return exitNo
	}
	fmt.Fprintln(a.stderr, "routebench:", table.Plain(err.Error()))
	if errors.Is(err, harness.ErrWrong) {
		return exitNo
	}
	return exitBadInput
}

func (a *app) root() *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:     "routebench",
		Short:   "Check routing algorithms, then measure which is fastest",
		Long:    "routebench checks routing algorithms, then measures which is fastest.\n\nIt exits with 0 when done, 1 when the answer is no, and 2 on bad usage or input.\nA FILE of - is standard input.",
		Example: "  routebench run\n  routebench as census 20250901.as-rel2.txt.bz2",
		Version: buildVersion(), SilenceErrors: true, SilenceUsage: true,
	}
	// pflag shows each switch as if it took a value.
	const switchValue = "[=true|false]"
	cobra.AddTemplateFunc("plainSwitches", strings.NewReplacer(switchValue, strings.Repeat(" ", len(switchValue))).Replace)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), "FlagUsages |", "FlagUsages | plainSwitches |"))
	root.SetFlagErrorFunc(usageError)
	root.PersistentFlags().StringVar(&a.inputFormat, "input-format", "", "the input file's format, instead of detecting it")
	root.PersistentFlags().IntVar(&a.workers, "workers", 0, "threads to use (default: all cores)")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"The harness:", []*cobra.Command{a.run(), a.check(), a.list(), a.scale(), a.profile(), a.rank(), a.compare(), a.gate(), a.bisect(), a.report(), a.gen()}},
		{"The algorithms, on your own files:", []*cobra.Command{a.as(), a.fib(), a.qos()}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w\nusage: %s\nSee: %s --help", err, cmd.UseLine(), cmd.CommandPath())
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func (a *app) warn(message string) { a.note("warning: %s", message) }

// note prints a line that is no part of the result.
func (a *app) note(format string, args ...any) {
	a.status.clear()
	fmt.Fprintln(a.stderr, table.Plain(fmt.Sprintf(format, args...)))
}

// printf prints part of a result that is for people.
func (a *app) printf(format string, args ...any) {
	a.status.clear()
	fmt.Fprint(a.stdout, table.Plain(fmt.Sprintf(format, args...)))
}
