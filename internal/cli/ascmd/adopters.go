package ascmd

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd/trials"
)

// parseShare reads a percentage, with or without its sign.
func parseShare(flag, text string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(strings.TrimSpace(text), "%")), 64)
	if err != nil || !(0 <= percent && percent <= 100) {
		return 0, fmt.Errorf("--%s: a share is a percentage from 0 to 100, not %q", flag, text)
	}
	return percent / 100, nil
}

func splitList(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

// listedASes reads a flag's lists and @FILEs, and sets aside the ASes that are not in the graph.
func (at attack) listedASes(a *app.App, flag string, values ...string) (nodes []asgraph.Node, unknown []asgraph.ASN, err error) {
	var ases []asgraph.ASN
	for _, text := range values {
		var more []asgraph.ASN
		if path, isFile := strings.CutPrefix(text, "@"); isFile {
			more, err = app.ReadFile(a, path, func(r io.Reader, name string) ([]asgraph.ASN, error) { return at.lists.Read(r, name, flag) })
		} else {
			more, err = parseList(flag, text)
		}
		if err != nil {
			return nil, nil, err
		}
		ases = append(ases, more...)
	}
	for _, asn := range slices.Compact(slices.Sorted(slices.Values(ases))) {
		if v, known := at.g.Node(asn); known {
			nodes = append(nodes, v)
		} else {
			unknown = append(unknown, asn)
		}
	}
	return nodes, unknown, nil
}

func parseList(flag, text string) (ases []asgraph.ASN, err error) {
	for _, word := range splitList(text) {
		if strings.HasPrefix(word, "0.") { // valid as asdot, but nobody means that
			return nil, fmt.Errorf("--%s %s: write a share as a percentage, such as 30%%", flag, word)
		}
		asn, err := textio.ASN([]byte(word))
		if err != nil {
			return nil, fmt.Errorf("--%s: %w; a file is written @FILE, and a share 30%%", flag, err)
		}
		ases = append(ases, asn)
	}
	return ases, nil
}

func isShare(text string) bool { return strings.HasSuffix(text, "%") && !strings.HasPrefix(text, "@") }

func warnOfUnknown(a *app.App, unknown []asgraph.ASN) {
	const shown = 5
	if unknown = slices.Compact(slices.Sorted(slices.Values(unknown))); len(unknown) == 0 {
		return
	}
	list := spaced(unknown[:min(shown, len(unknown))])
	if len(unknown) > shown {
		list += fmt.Sprintf(" and %d more", len(unknown)-shown)
	}
	a.Warn("listed ASes that are not in the graph are left out: " + list)
}

func (at attack) parseDefence(a *app.App) (d trials.Defence, err error) {
	var allUnknown []asgraph.ASN
	for filter, values := range at.adopters {
		if strings.Join(values, "") == "" {
			continue
		}
		d[filter] = new(trials.Adoption)
		if slices.ContainsFunc(values, isShare) {
			if len(values) > 1 {
				return d, fmt.Errorf("--%s is given more than once, and a share adds to nothing else", filterNames[filter])
			}
			if d[filter].Share, err = parseShare(filterNames[filter], values[0]); err != nil {
				return d, err
			}
			continue
		}
		nodes, unknown, err := at.listedASes(a, filterNames[filter], values...)
		if err != nil {
			return d, err
		}
		d[filter].Listed, allUnknown = trials.NewSet(at.g), append(allUnknown, unknown...)
		for _, v := range nodes {
			d[filter].Listed.Add(v)
		}
	}
	warnOfUnknown(a, allUnknown)
	return d, nil
}
