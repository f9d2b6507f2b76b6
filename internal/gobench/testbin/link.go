package testbin

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/kballard/go-shellquote"

	"github.com/routebench/routebench/internal/sys/proc"
)

// Link gives the binary in another layout, as far as PrepareLayouts found that possible. It calls the linker as the
// go command did, which takes half the time of a build. Call remove after use.
func (b *Binary) Link(ctx context.Context, l Layout) (_ *Binary, remove func(), _ error) {
	command := slices.Clone(b.linkCommand)
	if command == nil {
		return b, func() {}, nil
	}
	linked := *b
	linked.path = fmt.Sprintf("%s.%d.exe", b.path, l)
	command[slices.Index(command, "-o")+1] = linked.path

	configFile := &command[slices.Index(command, "-importcfg")+1]
	config, err := os.ReadFile(*configFile)
	if *configFile = linked.path + ".cfg"; err == nil {
		err = os.WriteFile(*configFile, l.shiftVariables(config), 0o600)
		defer os.Remove(*configFile)
	}
	if !b.toolchain.isBefore(oldestWithLayouts) {
		command = slices.Insert(command, len(command)-1, fmt.Sprint("-randlayout=", int(l)))
	}
	if err == nil {
		_, err = proc.Output(ctx, b.Dir, slices.Concat(b.env, b.toolchain.buildEnv()), cmp.Or(b.toolchain.linker, command[0]), command[1:]...)
	}
	if err != nil {
		return nil, func() {}, fmt.Errorf("linking %s again for %s: %w", b.ImportPath, b.Tree.Name, err)
	}
	return &linked, func() { _ = os.Remove(linked.path) }, nil // the whole folder goes in the end
}

var (
	workLine = regexp.MustCompile(`(?m)^WORK=(.+?)\r?$`)
	linkLine = regexp.MustCompile(`(?m)^(?:\w+=(?:'[^']*'|"[^"]*") )*((?:\S*link(?:\.exe)?|"[^"]*link(?:\.exe)?") -o .*?)\r?$`)
)

// linkCommandIn picks the linker's command line out of what "go test -x -work" printed, or returns nil.
func linkCommandIn(trace string) []string {
	work, link := workLine.FindStringSubmatch(trace), linkLine.FindStringSubmatch(trace)
	if work == nil || link == nil {
		return nil
	}
	words, err := shellquote.Split(link[1])
	if err != nil || !slices.Contains(words, "-importcfg") {
		return nil
	}
	for i, word := range words {
		words[i] = strings.ReplaceAll(word, "$WORK", work[1])
	}
	return words
}
