package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/term"

	"github.com/routebench/routebench/internal/base/table"
)

func isTerminal(w io.Writer) bool {
	f, ok := w.(interface{ Fd() uintptr })
	return ok && term.IsTerminal(int(f.Fd()))
}

func displayName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// readFile gives a reader the file at path, or standard input for "-".
func readFile[T any](a *app, path string, read func(r io.Reader, name string) (T, error)) (result T, err error) {
	if path == "-" {
		return read(a.stdin, displayName(path))
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return result, fmt.Errorf("%s: this is a folder; name a file in it", path)
	}
	f, err := os.Open(path)
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return result, fmt.Errorf("%s: %w", path, cause.Err)
	}
	defer f.Close()
	return read(f, path)
}

// spool returns a path from which several processes can read the file, which may be a pipe.
func (a *app) spool(ctx context.Context, path string) (again string, remove func(), err error) {
	if info, err := os.Lstat(path); err == nil && info.Mode().IsRegular() && path != "-" {
		return path, func() {}, nil
	}
	f, err := os.CreateTemp("", "routebench-input-")
	if err != nil {
		return "", nil, err
	}
	remove = func() { _ = os.Remove(f.Name()) }
	context.AfterFunc(ctx, remove) // the copy below may be waiting for input when Ctrl-C comes
	const beyondLimits = 4<<30 + 1
	_, err = readFile(a, path, func(r io.Reader, _ string) (int64, error) { return io.Copy(f, io.LimitReader(r, beyondLimits)) })
	if err = cmp.Or(err, f.Close()); err != nil {
		remove()
	}
	return f.Name(), remove, err
}

func encodeJSON[T any](value T) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return b.Bytes(), err
}

func printJSON[T any](a *app, value T) error {
	a.status.clear()
	data, err := encodeJSON(value)
	if err == nil {
		_, err = a.stdout.Write(data)
	}
	return err
}

func (a *app) printTable(t *table.Table) error {
	a.status.clear()
	return t.Write(a.stdout, a.format)
}

// printEither prints value as JSON, or else its table.
func printEither[T any](a *app, value T, t *table.Table) error {
	if a.format == asJSON {
		return printJSON(a, value)
	}
	return a.printTable(t)
}

// heading starts a section of text or Markdown.
func (a *app) heading(title, detail string) {
	if a.format == asMarkdown {
		a.printf("### %s\n\n%s\n\n", table.Markdown(title), table.Markdown(detail))
	} else {
		a.printf("%s\n%s\n", title, detail)
	}
}

// forPeople reports whether the output is text or Markdown, which may have prose between tables.
func (a *app) forPeople() bool { return a.format == asText || a.format == asMarkdown }
