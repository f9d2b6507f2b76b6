package cli

import (
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/base/atomicfile"
	"github.com/routebench/routebench/internal/command/report"
	"github.com/routebench/routebench/internal/measure/results"
)

const asHTML = "html"

func (a *app) report() *cobra.Command {
	var out string
	cmd := a.command(spec{
		use: "report DIR", short: "Make one HTML page, or Markdown, from what --out DIR saved",
		long:    "The page works offline. It goes to standard output, or, if that is a terminal, into\nDIR/report.html.",
		example: "routebench report results > report.html\nroutebench report results --format markdown",
		args:    cobra.ExactArgs(1), formats: []string{asHTML, asMarkdown, asText, asJSON},
	}, func(_ context.Context, args []string) error {
		saved, err := results.Load(args[0])
		if err != nil {
			return err
		}
		var data []byte
		switch r := report.New(saved, a.problemNames()); a.format {
		case asHTML:
			data, err = r.HTML()
			if out == "" && isTerminal(a.stdout) {
				out = filepath.Join(args[0], "report.html")
			}
		case asJSON:
			data, err = encodeJSON(saved)
		default:
			data = r.Text(a.format)
		}
		if err != nil {
			return err
		}
		if out == "" {
			_, err = a.stdout.Write(data)
		} else if err = atomicfile.Write(out, data); err == nil {
			a.note("wrote %s", out)
		}
		return err
	})
	cmd.Flags().StringVar(&out, "out", "", "write the report into this `file`")
	return cmd
}
