package report

import (
	"context"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

const asHTML = "html"

// Command is "report".
func Command(a *app.App) *cobra.Command {
	var out string
	cmd := a.Command(app.Spec{
		Use: "report DIR", Short: "Make one HTML page, or Markdown, from what --out DIR saved",
		Long:    "The page works offline. It goes to standard output, or, if that is a terminal, into\nDIR/report.html.",
		Example: "routebench report results > report.html\nroutebench report results --format markdown",
		Args:    cobra.ExactArgs(1), Formats: []string{asHTML, app.AsMarkdown, app.AsText, app.AsJSON},
	}, func(_ context.Context, args []string) error {
		saved, err := results.Load(args[0])
		if err != nil {
			return err
		}
		var data []byte
		switch r := New(saved, a.Problems); a.Format {
		case asHTML:
			data, err = r.HTML()
			if out == "" && app.IsTerminal(a.Stdout) {
				out = filepath.Join(args[0], "report.html")
			}
		case app.AsJSON:
			data, err = app.EncodeJSON(saved)
		default:
			data = r.Text(a.Format)
		}
		if err != nil {
			return err
		}
		if out == "" {
			_, err = a.Stdout.Write(data)
		} else if err = atomicfile.Write(out, data); err == nil {
			a.Note("wrote %s", out)
		}
		return err
	})
	app.OutputFile(cmd, &out, "out", "write the report into this `file`")
	return cmd
}
