// Package cli is the command line: flags in, library call, output out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/command/app"
	"github.com/routebench/routebench/internal/command/as"
	"github.com/routebench/routebench/internal/command/fib"
	"github.com/routebench/routebench/internal/command/gate"
	"github.com/routebench/routebench/internal/command/gen"
	"github.com/routebench/routebench/internal/command/qos"
	"github.com/routebench/routebench/internal/command/rank"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/command/run"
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

// Main runs the command line, and returns the exit code.
func Main(problems []problem.Problem) int {
	ctx, stdout, stderr, stop := app.WatchForEnd()
	defer stop()
	a := &app.App{Problems: problems, Stdin: os.Stdin, Stdout: stdout, Stderr: stderr, Status: app.NewStatus(stderr)}
	done := make(chan error, 1)
	go func() { done <- root(a).ExecuteContext(ctx) }()

	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		// Commands with something to clean up watch ctx. The rest only compute.
		grace := app.BriefGrace
		if a.NeedsTimeToEnd.Load() {
			grace = app.LongGrace
		}
		select {
		case <-done: //nolint:errcheck // the interruption is what is reported
		case <-time.After(grace):
		}
	}
	a.Status.Clear()
	switch {
	case errors.Is(context.Cause(ctx), syscall.EPIPE):
		return exitClosedPipe
	case ctx.Err() != nil:
		fmt.Fprintln(a.Stderr, "routebench: interrupted")
		return exitInterrupted
	case err == nil:
		return 0
	case errors.Is(err, app.ErrNo):
		return exitNo
	}
	fmt.Fprintln(a.Stderr, "routebench:", table.Plain(err.Error()))
	if errors.Is(err, harness.ErrWrong) {
		return exitNo
	}
	return exitBadInput
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

func root(a *app.App) *cobra.Command {
	cobra.EnableCommandSorting = false
	root := &cobra.Command{
		Use:           "routebench",
		Short:         "Check routing algorithms, then measure which is fastest",
		Long:          "routebench checks routing algorithms, then measures which is fastest.\n\nIt exits with 0 when done, 1 when the answer is no, and 2 on bad usage or input.\nA FILE of - is standard input.",
		Example:       "  routebench run\n  routebench as census 20250901.as-rel2.txt.bz2",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	// pflag shows each switch as if it took a value.
	const switchValue = "[=true|false]"
	cobra.AddTemplateFunc("plainSwitches", strings.NewReplacer(switchValue, strings.Repeat(" ", len(switchValue))).Replace)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), "FlagUsages |", "FlagUsages | plainSwitches |"))
	root.SetFlagErrorFunc(app.UsageError)
	root.PersistentFlags().StringVar(&a.InputFormat, "input-format", "", "the input file's format, instead of detecting it")
	root.PersistentFlags().IntVar(&a.Workers, "workers", 0, "threads to use (default: all cores)")
	for _, group := range []struct {
		title    string
		commands []*cobra.Command
	}{
		{"The harness:", []*cobra.Command{
			run.Command(a), run.CheckCommand(a), run.ListCommand(a), run.ScaleCommand(a), run.ProfileCommand(a), rank.Command(a),
			gate.CompareCommand(a), gate.Command(a), gate.BisectCommand(a), report.Command(a), gen.Command(a),
		}},
		{"The algorithms, on your own files:", []*cobra.Command{as.Command(a), fib.Command(a), qos.Command(a)}},
	} {
		root.AddGroup(&cobra.Group{ID: group.title, Title: group.title})
		for _, cmd := range group.commands {
			cmd.GroupID = group.title
			root.AddCommand(cmd)
		}
	}
	return root
}
