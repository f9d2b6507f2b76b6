package app

import (
	"fmt"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/gobench/testbin"
)

// AddGoTestFlags adds the flags that mean what they do for "go test".
func AddGoTestFlags(cmd *cobra.Command, o *testbin.Options) {
	flags := cmd.Flags()
	flags.StringVar(&o.Bench, "bench", ".", "the benchmarks to run, a `regexp` as for go test")
	flags.StringVar(&o.Skip, "skip", "", "the benchmarks to leave out, a `regexp` as for go test")
	flags.StringVar(&o.Tags, "tags", "", "build `tags`, as for go test")
	flags.Var(&o.Benchtime, "benchtime", "the length of a run, such as 2s or 100x, as for go test (default 1s, or down to 200ms for many benchmarks)")
	flags.IntVar(&o.Threads, "cpu", 0, "GOMAXPROCS for the benchmarks (default as for go test)")
}

// CompleteGoTestFlags checks those flags, and adds the arguments.
func CompleteGoTestFlags(o testbin.Options, packages []string) (testbin.Options, error) {
	if _, err := regexp.Compile(o.Skip); err != nil {
		return o, fmt.Errorf("--skip: %w", err)
	}
	if o.Packages = packages; len(packages) == 0 {
		o.Packages = []string{"./..."}
	}
	return o, nil
}
