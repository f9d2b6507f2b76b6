package policyfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/routebench/routebench/internal/stats/verdict"
)

// A parser walks the nodes of the YAML, since only they know their lines. It keeps the first error.
type parser struct {
	File
	err error
}

// Parse reads the text of a file.
func Parse(text, path string) (File, error) {
	p := parser{File: File{Path: path, text: text}}
	var document, another yaml.Node
	decoder := yaml.NewDecoder(strings.NewReader(text))
	if err := cmp.Or(decoder.Decode(&document), decoder.Decode(&another)); err != nil && !errors.Is(err, io.EOF) {
		return File{}, fmt.Errorf("%s: this is not YAML: %s", path, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(another.Content) > 0 && !isEmpty(another.Content[0]) {
		p.fail(&another, "a second document starts here; remove the ---")
	}
	if len(document.Content) > 0 {
		p.parseAll(document.Content[0])
	}
	return p.File, p.err
}

func (p *parser) parseAll(root *yaml.Node) {
	top := p.mapping(root, "threshold", "thresholds", "report-only", "accepted", "better")
	if n := top["threshold"]; n != nil {
		p.Policy.Default, p.Policy.HasDefault = p.share(n), true
		p.say("the threshold is %s", verdict.Percent(p.Policy.Default))
	}
	for _, e := range p.entries(top["thresholds"], "threshold") {
		t := verdict.Threshold{Scope: p.scope(e), Share: p.share(p.required(e, "threshold"))}
		p.Policy.Thresholds = append(p.Policy.Thresholds, t)
		p.say("the threshold for %s is %s", t.Scope, verdict.Percent(t.Share))
	}
	for _, e := range p.entries(top["report-only"], "reason") {
		exemption := verdict.Exemption{Scope: p.scope(e), Reason: p.sentence(e.values["reason"])}
		p.Policy.ReportOnly = append(p.Policy.ReportOnly, exemption)
		p.say("%s does not gate", exemption.Scope)
	}
	for _, e := range p.entries(top["accepted"], "ceiling", "reason") {
		a := p.acceptance(e)
		p.Policy.Accepted = append(p.Policy.Accepted, a)
		p.say("%s", a)
	}
	better := p.mapping(top["better"])
	for _, unit := range slices.Sorted(maps.Keys(better)) {
		way := p.scalar(better[unit])
		if p.Units.AddDirection(unit+"="+way) != nil {
			p.fail(better[unit], "%s is better when higher or when lower, not %q", unit, way)
		}
		p.say("%s is better when %s", unit, way)
	}
}

func (p *parser) say(format string, args ...any) {
	p.rules = append(p.rules, fmt.Sprintf(format, args...))
}

func (p *parser) place(n *yaml.Node) string { return fmt.Sprintf("%s:%d", p.Path, n.Line) }

func (p *parser) fail(n *yaml.Node, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("%s: %s", p.place(n), fmt.Sprintf(format, args...))
	}
}

func isEmpty(n *yaml.Node) bool { return n == nil || n.ShortTag() == "!!null" }

// resolved follows an alias, such as *name.
func resolved(n *yaml.Node) *yaml.Node { return cmp.Or(n.Alias, n) }

// mapping gives the values by their keys. If some keys are named, there may be no others.
func (p *parser) mapping(n *yaml.Node, keys ...string) map[string]*yaml.Node {
	values := make(map[string]*yaml.Node)
	if isEmpty(n) {
		return values
	}
	if n = resolved(n); n.Kind != yaml.MappingNode {
		p.fail(n, `want lines such as "%s: …" here`, slices.Concat(keys, []string{"hits/op"})[0])
		return values
	}
	for pair := range slices.Chunk(n.Content, 2) {
		key := p.scalar(pair[0])
		if keys != nil && !slices.Contains(keys, key) {
			p.fail(pair[0], "there is no key %q here; the keys are %s", key, strings.Join(keys, ", "))
		} else if values[key] != nil {
			p.fail(pair[0], "%s is given twice", key)
		}
		values[key] = pair[1]
	}
	return values
}

// An entry is one rule of a list.
type entry struct {
	*yaml.Node
	values map[string]*yaml.Node
}

// entries reads a list of rules, which have some keys beside those of a scope.
func (p *parser) entries(n *yaml.Node, keys ...string) (all []entry) {
	if isEmpty(n) {
		return nil
	}
	if n = resolved(n); n.Kind != yaml.SequenceNode {
		p.fail(n, `want a list here, in which each rule starts as "- bench: NAME"`)
		return nil
	}
	for _, item := range n.Content {
		all = append(all, entry{item, p.mapping(item, append([]string{"bench", "unit"}, keys...)...)})
	}
	return all
}

func (p *parser) required(e entry, key string) *yaml.Node {
	if n := e.values[key]; n != nil {
		return n
	}
	p.fail(e.Node, "this rule needs a %s", key)
	return nil
}

// scalar is empty for a key that is not there.
func (p *parser) scalar(n *yaml.Node) string {
	if n == nil {
		return ""
	}
	text := strings.TrimSpace(resolved(n).Value)
	if resolved(n).Kind != yaml.ScalarNode {
		p.fail(n, "want a single value here; put it in single quotes if it starts with [ or {")
	} else if text == "" {
		p.fail(n, "the value is missing")
	}
	return text
}

// sentence puts a reason on one line.
func (p *parser) sentence(n *yaml.Node) string {
	return strings.TrimSuffix(strings.Join(strings.Fields(p.scalar(n)), " "), ".")
}

func (p *parser) share(n *yaml.Node) float64 {
	share, ok := verdict.ParseShare(p.scalar(n))
	if n != nil && !ok {
		p.fail(n, "want a percentage with its sign, such as 5%%, not %q", p.scalar(n))
	}
	return share
}

func (p *parser) scope(e entry) verdict.Scope {
	s := verdict.Scope{Unit: p.scalar(e.values["unit"]), Origin: p.place(e.Node)}
	if n := e.values["bench"]; n != nil {
		var err error
		if s.Bench, err = regexp.Compile(p.scalar(n)); err != nil {
			p.fail(n, "%v", err)
		}
	} else if s.Unit == "" {
		p.fail(e.Node, "this rule needs a bench or a unit")
	}
	return s
}

var countCeiling = regexp.MustCompile(`^(\d+) *(` + verdict.AllocsUnit + `|` + verdict.BytesUnit + `)$`)

func (p *parser) acceptance(e entry) verdict.Acceptance {
	p.required(e, "bench")
	ceiling := p.required(e, "ceiling")
	a := verdict.Acceptance{Scope: p.scope(e), Reason: p.sentence(p.required(e, "reason"))}
	if count := countCeiling.FindStringSubmatch(p.scalar(ceiling)); count != nil {
		if a.Unit != "" && a.Unit != count[2] {
			p.fail(ceiling, "the ceiling is in %s, but the rule is for %s", count[2], a.Unit)
		}
		most, _ := strconv.ParseFloat(count[1], 64) // it has only digits
		a.Count, a.Unit = &most, count[2]
	} else if share, ok := verdict.ParseShare(p.scalar(ceiling)); ok {
		a.Share = share
	} else if ceiling != nil {
		p.fail(ceiling, "a ceiling is a rise such as 15%%, or a count such as 3 allocs/op or 64 B/op, not %q", p.scalar(ceiling))
	}
	return a
}
