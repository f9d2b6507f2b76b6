package outside

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/sys/proc"
)

// OneShot is a program that reads its files, prints its answer and ends. Its command holds
// placeholders: {file} for the input, and either {dest} for one query, or {queries} or
// {addresses} for a file of them.
type OneShot struct {
	workspace
	ctx  context.Context
	file string
	// Stdin sends the file of queries to standard input.
	Stdin bool

	queries []string
	// queryFile has the queries, and lines is the size of the answer to them.
	queryFile string
	lines     int
}

// NewOneShot checks that the command's program exists.
func NewOneShot(ctx context.Context, command []string) (*OneShot, error) {
	w, err := newWorkspace(command)
	return &OneShot{workspace: w, ctx: ctx}, err
}

// Close implements Dialogue.
func (o *OneShot) Close() { o.remove() }

// Load implements Dialogue.
func (o *OneShot) Load(text, extension string) (err error) {
	o.file, err = o.write("input."+extension, text)
	return err
}

// Ask implements Dialogue. With {dest} the program runs once for each query.
func (o *OneShot) Ask(queries []string, lines int) (answer string, err error) {
	if o.queryFile, err = o.write("queries.txt", asLines(queries)); err != nil {
		return "", err
	}
	o.queries, o.lines = queries, lines
	var text strings.Builder
	for i := range o.processes() {
		printed, err := o.run(i)
		if err != nil {
			return "", err
		}
		text.WriteString(strings.TrimPrefix(printed, "\ufeff"))
		if i+1 < o.processes() && !strings.HasSuffix(printed, "\n") {
			text.WriteByte('\n')
		}
	}
	return text.String(), nil
}

// Do implements Dialogue. A one-shot program takes no requests.
func (*OneShot) Do(string, string) error { return ErrUnsupported }

// Send implements Dialogue.
func (*OneShot) Send(string, string) error { return ErrUnsupported }

// Again runs the program on the last question once more, and discards the answer.
func (o *OneShot) Again() error {
	for i := range o.processes() {
		if _, err := o.run(i); err != nil {
			return err
		}
	}
	return nil
}

func (o *OneShot) processes() int {
	if slices.ContainsFunc(o.command, func(word string) bool { return strings.Contains(word, "{dest}") }) {
		return len(o.queries)
	}
	return 1
}

func (o *OneShot) run(query int) (printed string, err error) {
	placeholders := []string{"{file}", o.file, "{queries}", o.queryFile, "{addresses}", o.queryFile}
	if query < len(o.queries) {
		placeholders = append(placeholders, "{dest}", o.queries[query])
	}
	replacer := strings.NewReplacer(placeholders...)
	words := make([]string, len(o.command))
	for i, word := range o.command {
		words[i] = replacer.Replace(word)
	}

	ctx, stop := context.WithTimeout(o.ctx, o.limit)
	defer stop()
	stdout := &proc.Capture{Limit: mostOutput(o.lines), Overflow: stop}
	stderr := new(proc.Tail)
	cmd := proc.Command(ctx, words[0], words[1:]...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	if o.Stdin {
		cmd.Stdin = strings.NewReader(asLines(o.queries))
	}
	if err := proc.Start(cmd); err != nil {
		return "", err
	}
	err = proc.Wait(cmd)
	_, exited := errors.AsType[*exec.ExitError](err)
	switch {
	case o.ctx.Err() != nil:
		return "", o.ctx.Err()
	case errors.Is(ctx.Err(), context.Canceled):
		return "", flood(o.lines)
	case err != nil && ctx.Err() != nil:
		return "", timeOut(o.limit, stderr)
	case exited:
		return "", &Fault{Kind: Crash, What: "it ended with " + err.Error(), Stderr: stderr.String()}
	}
	return stdout.String(), err
}
