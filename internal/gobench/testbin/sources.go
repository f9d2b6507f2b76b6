package testbin

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// readSources fills in the Sources, and looks in them for a clock that the hooks cannot see.
func (b *Binary) readSources(ctx context.Context) error {
	listings, err := b.builder.list(ctx, b.askedIn, b.env, "Dir,ImportPath,Standard,GoFiles,CgoFiles,CFiles,SFiles,EmbedFiles,Imports", "-deps", "-test", b.Dir)
	for _, l := range listings {
		if l.Standard {
			continue
		}
		for _, file := range slices.Concat(l.GoFiles, l.CgoFiles, l.CFiles, l.SFiles, l.EmbedFiles) {
			path := filepath.Join(l.Dir, file)
			b.Sources = append(b.Sources, path)
			if b.Unobserved == nil && (slices.Contains(l.Imports, "unsafe") || len(l.SFiles) > 0) && b.hasOwnClock(path) {
				b.Unobserved = fmt.Errorf("%s reads a clock without package time", strings.Fields(l.ImportPath)[0])
			}
		}
	}
	return err
}

var (
	runtimeClock = regexp.MustCompile(`//go:linkname \w+ (?:runtime\.(?:nanotime|walltime|cputicks)|time\.(?:now|runtimeN))`)
	// cycleCounter matches an assembly function, from its name on, that reads the processor's.
	cycleCounter = regexp.MustCompile(`(?s)^[^(]*·(\w+).*\b(?:RDTSCP?|CNTVCT_EL0)\b`)
)

// hasOwnClock reports whether a source file goes round package time. Assembly counts only if the linker has kept it.
func (b *Binary) hasOwnClock(path string) bool {
	source, _ := os.ReadFile(path) // the generated main has no file
	if filepath.Ext(path) != ".s" {
		return runtimeClock.Match(source)
	}
	for function := range bytes.SplitSeq(source, []byte("\nTEXT")) {
		if m := cycleCounter.FindSubmatch(function); m != nil {
			if linked, err := os.ReadFile(b.path); err != nil || bytes.Contains(linked, append([]byte("."), m[1]...)) {
				return true
			}
		}
	}
	return false
}
