package rank

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// By says which part of a benchmark's name is the rival's. It is a flag's value. The zero By takes the
// value of impl= where a name has that key, and otherwise the first level of sub-benchmarks.
type By struct {
	text    string
	key     string
	pattern *regexp.Regexp
}

const usualKey = "impl"

var keyForm = regexp.MustCompile(`^/?([\pL\pN_.-]+)=?$`)

// Set reads a key such as algo, or a regexp with one group.
func (b *By) Set(text string) error {
	if key := keyForm.FindStringSubmatch(text); key != nil {
		*b = By{text: text, key: key[1]}
		return nil
	}
	pattern, err := regexp.Compile(text)
	if err != nil {
		return err
	}
	if pattern.NumSubexp() != 1 {
		return fmt.Errorf("want a key such as algo, or a regexp with one group such as '^Benchmark(Std|Fast)'; this has %d groups",
			pattern.NumSubexp())
	}
	*b = By{text: text, pattern: pattern}
	return nil
}

func (b By) String() string { return b.text }

// Type names the value in a command's help.
func (By) Type() string { return "KEY|REGEXP" }

// split takes the rival out of a benchmark's name. What is left names the workload.
func (b By) split(name string) (workload, rival string, ok bool) {
	if b.pattern != nil {
		at := b.pattern.FindStringSubmatchIndex(name)
		if at == nil || at[2] == at[3] {
			return "", "", false
		}
		return name[:at[2]] + "*" + name[at[3]:], name[at[2]:at[3]], true
	}
	levels := strings.Split(name, "/")
	for i := 1; i < len(levels); i++ {
		if value, found := strings.CutPrefix(levels[i], cmp.Or(b.key, usualKey)+"="); found && value != "" {
			return strings.Join(slices.Delete(levels, i, i+1), "/"), value, true
		}
	}
	if b.key != "" || len(levels) < 2 || levels[1] == "" {
		return "", "", false
	}
	rival = levels[1]
	return strings.Join(slices.Delete(levels, 1, 2), "/"), rival, true
}
