package as

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/command/app"
	"github.com/routebench/routebench/internal/command/as/aslist"
	"github.com/routebench/routebench/internal/command/as/trials"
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

// listedASes reads a flag's list or @FILE, and sets aside the ASes that are not in the graph.
func listedASes(a *app.App, g *asgraph.Graph, flag, text string) (nodes []asgraph.Node, unknown []asgraph.ASN, err error) {
	var ases []asgraph.ASN
	if path, isFile := strings.CutPrefix(text, "@"); isFile {
		ases, err = app.ReadFile(a, path, func(r io.Reader, name string) ([]asgraph.ASN, error) {
			return aslist.Read(r, name, flag, a.Warn)
		})
		if err != nil {
			return nil, nil, err
		}
	} else {
		for _, word := range splitList(text) {
			asn, err := textio.ASN([]byte(word))
			if err != nil {
				return nil, nil, fmt.Errorf("--%s: %w; a file is written @FILE, and a share 30%%", flag, err)
			}
			if strings.HasPrefix(word, "0.") { // valid as asdot, but nobody means that
				return nil, nil, fmt.Errorf("--%s %s: write a share as a percentage, such as 30%%", flag, word)
			}
			ases = append(ases, asn)
		}
	}
	for _, asn := range slices.Compact(slices.Sorted(slices.Values(ases))) {
		if v, known := g.Node(asn); known {
			nodes = append(nodes, v)
		} else {
			unknown = append(unknown, asn)
		}
	}
	return nodes, unknown, nil
}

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

func parseDefence(a *app.App, g *asgraph.Graph, values [trials.Filters]string) (d trials.Defence, err error) {
	var allUnknown []asgraph.ASN
	for filter, text := range values {
		if text == "" {
			continue
		}
		d[filter] = new(trials.Adoption)
		if strings.HasSuffix(text, "%") && !strings.HasPrefix(text, "@") {
			if d[filter].Share, err = parseShare(filterNames[filter], text); err != nil {
				return d, err
			}
			continue
		}
		nodes, unknown, err := listedASes(a, g, filterNames[filter], text)
		if err != nil {
			return d, err
		}
		d[filter].Listed, allUnknown = trials.NewSet(g), append(allUnknown, unknown...)
		for _, v := range nodes {
			d[filter].Listed.Add(v)
		}
	}
	warnOfUnknown(a, allUnknown)
	return d, nil
}
