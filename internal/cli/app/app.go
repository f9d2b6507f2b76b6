// Package app is what all commands share: the standard streams, the output format, progress, and the reading of
// files and common flags. Each command has a package beside this one, and package cli puts them together.
package app

import (
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/spf13/pflag"

	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/harness"
)

// App is what all commands share.
type App struct {
	Identity
	Problems []harness.Problem
	// Args are the command line, without the program's name.
	Args           []string
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Status         *Status

	Format      string
	InputFormat string
	Workers     int
	// NeedsTimeToEnd is set by a command that, once interrupted, has results to print and large folders to remove.
	NeedsTimeToEnd atomic.Bool

	flags       *pflag.FlagSet
	stdinIsRead bool
}

// Warn prints a warning that does not stop the command.
func (a *App) Warn(message string) { a.Note("warning: %s", message) }

// Note prints a line that is no part of the result.
func (a *App) Note(format string, args ...any) {
	a.Status.Clear()
	fmt.Fprintln(a.Stderr, table.ForLog(fmt.Sprintf(format, args...)))
}

// Printf prints part of a result that is for people.
func (a *App) Printf(format string, args ...any) {
	a.Status.Clear()
	fmt.Fprint(a.Stdout, table.Plain(fmt.Sprintf(format, args...)))
}

// ErrNo ends a command whose answer, already printed, is no.
var ErrNo = errors.New("the answer is no")

// NamesOf gives the names of some problems.
func NamesOf(problems []harness.Problem) (names []string) {
	for _, p := range problems {
		names = append(names, p.Describe().Name)
	}
	return names
}

// LargestGenerated bounds the size of a generated input.
const LargestGenerated = 5_000_000
