// Package cli is the command line: flags in, library call, output out.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd"
	"github.com/routebench/routebench/internal/cli/comment"
	"github.com/routebench/routebench/internal/cli/fibcmd"
	"github.com/routebench/routebench/internal/cli/gatecmd"
	"github.com/routebench/routebench/internal/cli/gencmd"
	"github.com/routebench/routebench/internal/cli/qoscmd"
	"github.com/routebench/routebench/internal/cli/rankcmd"
	"github.com/routebench/routebench/internal/cli/report"
	"github.com/routebench/routebench/internal/cli/runcmd"
	"github.com/routebench/routebench/internal/harness"
	"github.com/routebench/routebench/internal/sys/memory"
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
func Main(id app.Identity, problems []harness.Problem) int {
	// These hold a user's whole file in this process. The others leave that to workers.
	if len(os.Args) > 1 && slices.Contains([]string{"as", "fib", "qos", "gen"}, os.Args[1]) {
		if code, done, err := memory.Supervise(); err != nil {
			fmt.Fprintln(os.Stderr, id.Name+":", err)
			return exitBadInput
		} else if done {
			return code
		}
	}
	ctx, stdout, stderr, stop := app.WatchForEnd()
	defer stop()
	a := &app.App{Identity: id, Problems: problems, Args: os.Args[1:], Stdin: os.Stdin, Stdout: stdout, Stderr: stderr, Status: app.NewStatus(stderr)}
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
		fmt.Fprintln(a.Stderr, a.Name+": interrupted")
		return exitInterrupted
	case err == nil:
		return 0
	case errors.Is(err, app.ErrNo):
		return exitNo
	}
	fmt.Fprintln(a.Stderr, a.Name+":", table.ForLog(err.Error()))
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
	purpose, field, example := "rival implementations", "Routing is its built-in field.\n", []string{"run", "as census 20250901.as-rel2.txt.bz2"}
	if a.IsOwn {
		purpose, field, example[1] = "implementations of "+strings.Join(app.NamesOf(a.Problems), ", "), "", "check "+a.SomeProblem("")
	}
	root := &cobra.Command{
		Use:   strings.ReplaceAll(a.Name, " ", "_"), // cobra would take a second word for an argument
		Short: "Check " + purpose + ", and rank the right ones by speed",
		Long: a.Name + " checks " + purpose + ", ranks the right ones by speed,\nand gates the changes that make them slower.\n" + field +
			"\nIt exits with 0 when done, 1 when the answer is no, and 2 on bad usage or input.\nA FILE of - is standard input.",
		Example:       fmt.Sprintf("  %[1]s %[2]s\n  %[1]s %[3]s", a.Invocation, example[0], example[1]),
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	// pflag shows each switch as if it took a value.
	const switchValue = "[=true|false]"
	cobra.AddTemplateFunc("plainSwitches", strings.NewReplacer(switchValue, strings.Repeat(" ", len(switchValue))).Replace)
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), "FlagUsages |", "FlagUsages | plainSwitches |"))
	root.SetFlagErrorFunc(app.UsageError)
	root.SetArgs(a.Args)
	addGroup(root, "The harness:",
		runcmd.Command(a), runcmd.CheckCommand(a), runcmd.ListCommand(a), runcmd.ScaleCommand(a), runcmd.WorstCommand(a), runcmd.ProfileCommand(a), rankcmd.Command(a),
		gatecmd.CompareCommand(a), gatecmd.Command(a), gatecmd.BisectCommand(a), gatecmd.HistoryCommand(a), comment.Command(a), report.Command(a))
	if !a.IsOwn {
		addGroup(root, "The harness:", gencmd.Command(a))
		addGroup(root, "The algorithms, on your own files:", ascmd.Command(a), fibcmd.Command(a), qoscmd.Command(a))
	}
	return root
}

func addGroup(root *cobra.Command, title string, commands ...*cobra.Command) {
	if !root.ContainsGroup(title) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
	}
	for _, cmd := range commands {
		cmd.GroupID = title
		root.AddCommand(cmd)
	}
}
