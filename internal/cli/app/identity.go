package app

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"

	"github.com/kballard/go-shellquote"
)

// Product is the name of the command as it is released.
const Product = "routebench"

// Identity is what a binary calls itself, and what it speaks of. One that a user has built has its own name.
type Identity struct {
	// Name starts its messages. Invocation starts a command that runs it again.
	Name, Invocation string
	// IsOwn is set if it has only problems that the user has defined.
	IsOwn bool
	// Shipped names the implementations that come with each of our problems that it has.
	Shipped map[string][]string
}

// Released is the identity of the command as it is released.
var Released = Identity{Name: Product, Invocation: Product}

// Built is the identity of a binary that a user has built.
func Built() Identity {
	id := Identity{Name: strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe"), Invocation: shellquote.Join(os.Args[0])}
	// "go run" keeps its binary in a folder that will be gone, or in the build cache.
	if info, ok := debug.ReadBuildInfo(); ok && strings.Contains(filepath.Dir(os.Args[0]), "go-build") && !strings.HasSuffix(id.Name, ".test") {
		id.Invocation = "go run " + shellquote.Join(info.Path)
		if info.Path == "command-line-arguments" {
			id.Invocation = "go run " + shellquote.Join(id.Name+".go")
		}
	}
	return id
}

// SomeProblem names one for an example: the given one of ours, or else the user's first.
func (a *App) SomeProblem(ours string) string {
	if a.IsOwn {
		return a.Problems[0].Describe().Name
	}
	return ours
}

// WithProblem supplies the argument PROBLEM where there is only one to choose.
func (a *App) WithProblem(args []string) []string {
	if len(args) == 0 && len(a.Problems) == 1 {
		return []string{a.Problems[0].Describe().Name}
	}
	return args
}

// example gives a command's examples in the binary's own terms.
func (a *App) example(s Spec) string {
	example := s.Example
	if a.IsOwn && s.OwnExample != "" {
		impl := "NAME"
		if impls := a.Problems[0].List(); len(impls) > 0 {
			impl = impls[0].Name
		}
		example = strings.NewReplacer("PROBLEM", a.SomeProblem(""), "IMPL", impl).Replace(s.OwnExample)
	}
	return "  " + strings.ReplaceAll(strings.ReplaceAll(example, Product+" ", a.Invocation+" "), "\n", "\n  ")
}
