package cli

import (
	"bytes"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/tools/txtar"

	"github.com/routebench/routebench/bench"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/harness"
)

// execute gives all that a command line does: its output, the files that it writes, and its error.
func execute(t *testing.T, files fs.FS, line string) (string, error) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
	var out bytes.Buffer
	a := &app.App{Identity: app.Released, Problems: harness.Bound(bench.Problems()), Args: strings.Fields(line), Stdout: &out, Stderr: &out, Status: app.NewStatus(app.Output{})}
	err := root(a).ExecuteContext(t.Context())
	written, _ := filepath.Glob("written*")
	return fmt.Sprint(out.String(), written, err), err
}

func leaves(cmd *cobra.Command) (found []*cobra.Command) {
	for _, child := range cmd.Commands() {
		found = append(found, leaves(child)...)
	}
	if !cmd.HasSubCommands() {
		found = append(found, cmd)
	}
	return found
}

// timed are the commands whose output differs from run to run, or that need a repository or GitHub. Their own packages
// test what their flags do.
var timed = []string{"run", "check", "scale", "worst", "profile", "rank", "gate", "bisect", "history", "comment", "report", "qos experiment"}

// Every flag of every command is shown in its help, and loses no value when it is given twice. Where the command's
// output can be compared, some line of witnesses.list must also show that the flag changes it.
func TestNoFlagIsIgnoredAndNoValueIsLost(t *testing.T) {
	archive, err := txtar.ParseFile("testdata/witnesses.list")
	if err != nil {
		t.Fatal(err)
	}
	const tableDump = "time\x00\x0c\x00\x01\x00\x00\x00\x16" + "\x00\x00\x00\x00\x0a\x00\x00\x00\x08\x01time\xc0\x00\x02\x01AS\x00\x00"
	large := bytes.NewBufferString("source,target,weight,delay\n") // on which a search has much to do
	for a := 1; a <= 40; a++ {
		for b := a + 1; b <= min(a+9, 40); b++ {
			fmt.Fprintf(large, "%d,%d,%d,%d\n", a, b, (b-a)*(b-a)+a*b%7, 20-b+a)
		}
	}
	archive.Files = append(archive.Files, txtar.File{Name: "cut.mrt", Data: []byte(tableDump + "time")}, txtar.File{Name: "large.csv", Data: large.Bytes()})
	files, _ := txtar.FS(archive)
	witnesses := strings.Split(string(archive.Comment), "\n")
	for _, cmd := range leaves(root(&app.App{Identity: app.Released, Problems: harness.Bound(bench.Problems())})) {
		path := strings.TrimPrefix(cmd.CommandPath(), "routebench ")
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			t.Run(path+" --"+f.Name, func(t *testing.T) {
				if f.Hidden {
					t.Error("it is hidden")
				}
				requireNoValueLost(t, files, cmd, path, f)
				if !slices.Contains(timed, path) {
					requireAnEffect(t, files, witnesses, path, f.Name)
				}
			})
		})
	}
}

func requireNoValueLost(t *testing.T, files fs.FS, cmd *cobra.Command, path string, f *pflag.Flag) {
	values, ok := map[string][]string{"bool": {"true", "false"}, "duration": {"1s", "2s"}, "time": {"1s", "2s"}, "K/N": {"1/2", "2/2"}}[f.Value.Type()]
	if !ok {
		values = []string{"11", "12"}
	}
	if f.Name == "format" {
		values = []string{"text", "json"}
	}
	if all, addsUp := f.Value.(app.Accumulator); addsUp {
		if f.Value.Set(values[0]) != nil || f.Value.Set(values[1]) != nil || !slices.Equal(all.GetSlice(), values) {
			t.Errorf("given %q it keeps %q", values, all.GetSlice())
		}
		return
	}
	var args []string
	for cmd.Args(cmd, args) != nil {
		args = append(args, "file")
	}
	line := fmt.Sprintf("%s %s --%[3]s=%[4]s --%[3]s=%[5]s", path, strings.Join(args, " "), f.Name, values[0], values[1])
	if _, err := execute(t, files, line); err == nil || !strings.Contains(err.Error(), "is given twice") {
		t.Errorf("%s: %v", line, err)
	}
}

// A witness is a command line whose last flag is written --NAME or --NAME=VALUE. A * stands for any subcommand.
func requireAnEffect(t *testing.T, files fs.FS, witnesses []string, path, flag string) {
	group, _, _ := strings.Cut(path, " ")
	for _, line := range witnesses {
		if rest, ok := strings.CutPrefix(line, group+" * "); ok {
			line = path + " " + rest
		}
		cut := strings.LastIndex(line, " ")
		if name, _, _ := strings.Cut(line[cut+1:], "="); !strings.HasPrefix(line, path+" ") || name != "--"+flag {
			continue
		}
		without, _ := execute(t, files, line[:cut])
		with, err := execute(t, files, line)
		// Right implementations all give one answer, so a wrong name shows that the flag is read.
		if refused := err != nil && err != app.ErrNo; with == without || refused != strings.HasSuffix(line, "=nobody") { //nolint:errorlint // it is never wrapped
			t.Errorf("%s gives:\n%s\nand without its last flag:\n%s", line, with, without)
		}
		return
	}
	t.Error("testdata/witnesses.list has no line that ends in it")
}
