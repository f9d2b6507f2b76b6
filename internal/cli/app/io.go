package app

import (
	"bytes"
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

// IsTerminal reports whether a person is likely to be reading w.
func IsTerminal(w io.Writer) bool {
	f, ok := w.(interface{ Fd() uintptr })
	return ok && term.IsTerminal(int(f.Fd()))
}

// DisplayName is what messages call a file.
func DisplayName(path string) string {
	if path == "-" {
		return "stdin"
	}
	return path
}

// ReadFile gives a reader the file at path, or standard input for "-".
func ReadFile[T any](a *App, path string, read func(r io.Reader, name string) (T, error)) (result T, err error) {
	if path == "-" {
		if a.stdinIsRead {
			return result, errors.New("only one file can come from standard input")
		}
		a.stdinIsRead = true
		return read(a.Stdin, DisplayName(path))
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

// Spool returns a path from which several processes can read the file, which may be a pipe.
func (a *App) Spool(ctx context.Context, path string) (again string, remove func(), err error) {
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
	_, err = ReadFile(a, path, func(r io.Reader, _ string) (int64, error) { return io.Copy(f, io.LimitReader(r, beyondLimits)) })
	if err = errors.Join(err, f.Close()); err != nil {
		remove()
	}
	return f.Name(), remove, err
}

// EncodeJSON indents, and leaves characters such as < as they are.
func EncodeJSON[T any](value T) ([]byte, error) {
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return b.Bytes(), err
}

// PrintJSON prints a result as JSON.
func PrintJSON[T any](a *App, value T) error {
	a.Status.Clear()
	data, err := EncodeJSON(value)
	if err == nil {
		_, err = a.Stdout.Write(data)
	}
	return err
}

// PrintTable prints a table in the format that was asked for.
func (a *App) PrintTable(t *table.Table) error {
	a.Status.Clear()
	return t.Write(a.Stdout, a.Format)
}

// StreamTable starts a table that is too long to hold, in any format but JSON.
func (a *App) StreamTable(columns ...string) *table.Stream {
	a.Status.Clear()
	return table.NewStream(a.Stdout, a.Format, "", columns...)
}

// PrintEither prints value as JSON, or else its table.
func PrintEither[T any](a *App, value T, t *table.Table) error {
	if a.Format == AsJSON {
		return PrintJSON(a, value)
	}
	return a.PrintTable(t)
}

// Heading starts a section of text or Markdown.
func (a *App) Heading(title, detail string) {
	if a.Format == AsMarkdown {
		a.Printf("### %s\n\n%s\n\n", table.Markdown(title), table.Markdown(detail))
	} else {
		a.Printf("%s\n%s\n", title, detail)
	}
}

// ForPeople reports whether the output is text or Markdown, which may have prose between tables.
func (a *App) ForPeople() bool { return a.Format == AsText || a.Format == AsMarkdown }
