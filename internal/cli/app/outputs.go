package app

import (
	"fmt"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// Work may take minutes, and its results are written last. So a place that cannot take them is refused first.

// OutputFile adds a flag that names a file to write.
func OutputFile(cmd *cobra.Command, path *string, name, usage string) {
	cmd.Flags().Var(output{path, atomicfile.CanWrite}, name, usage)
}

// OutputFolder adds a flag that names a folder to write into.
func OutputFolder(cmd *cobra.Command, path *string, name, usage string) {
	cmd.Flags().Var(output{path, atomicfile.CanWriteInto}, name, usage)
}

type output struct {
	path  *string
	check func(path string) error
}

func (o output) String() string { return *o.path }

func (output) Type() string { return "string" }

func (o output) Set(path string) error {
	*o.path = path
	return nil
}

func refuseUnwritable(flags *pflag.FlagSet) (err error) {
	flags.Visit(func(f *pflag.Flag) {
		if o, ok := f.Value.(output); ok && err == nil && *o.path != "" {
			if err = o.check(*o.path); err != nil {
				err = fmt.Errorf("--%s %s: %w", f.Name, *o.path, err)
			}
		}
	})
	return err
}
