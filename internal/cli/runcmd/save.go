package runcmd

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/results"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

// save writes a document into the --out folder, if there is one, under a name made of parts.
func save[T any](f *Flags, doc results.Document[T], parts ...string) error {
	if f.out == "" {
		return nil
	}
	data, err := app.EncodeJSON(doc)
	if err != nil {
		return err
	}
	return atomicfile.Write(f.path(".json", append([]string{doc.Kind}, parts...)...), data)
}

func (f *Flags) path(extension string, parts ...string) string {
	return filepath.Join(f.out, strings.Join(parts, "-")+extension)
}

// saveRun keeps a run as JSON, and its samples for benchstat. Runs on different inputs lie side by side.
func (f *Flags) saveRun(doc Timings, name string) error {
	if f.out == "" {
		return nil
	}
	parts := []string{name}
	if in := f.Settings.Input; f.SavedAs != "" {
		parts = append(parts, f.SavedAs)
	} else if in.Path != "" {
		parts = append(parts, in.Label())
	} else if in.Size != 0 {
		parts = append(parts, fmt.Sprint(in.Size))
	}
	if f.Settings.Input.Whole {
		parts = append(parts, "exec")
	}
	var samples bytes.Buffer
	if err := results.WriteBenchmarks(&samples, doc); err != nil {
		return err
	}
	if err := save(f, doc, parts...); err != nil {
		return err
	}
	return atomicfile.Write(f.path(".bench.txt", append([]string{doc.Kind}, parts...)...), samples.Bytes())
}
