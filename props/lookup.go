package props

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/lookup"
	"github.com/routebench/routebench/internal/cidr"
	"github.com/routebench/routebench/props/model"
)

// Lookup checks a lookup.Factory.
func Lookup(t T, newTable lookup.Factory) {
	t.Helper()
	test(t, LookupSuite(), newTable)
}

// LookupSuite takes a table through a history of changes. After each it must list
// its routes, and answer at and beside the ends of every prefix, as a linear scan does.
// So must its Batcher, Matcher, Sizer and LeafLister, where it has them.
func LookupSuite() Suite[lookup.Factory] {
	return suite[lookup.Factory, history]{cases: tableCases(), judge: judgeTable, program: judgeTableProgram}
}

// mostProbed bounds the prefixes of a long history that are probed, and only at its end.
const mostProbed = 100

// probesFor lists the edges of the newest prefixes, and of some spread over the rest.
func probesFor(h history) (probes []netip.Addr) {
	for i, c := range h {
		if len(h)-i <= mostProbed/2 || i%(1+len(h)/(mostProbed/2)) == 0 || len(h) <= mostProbed {
			probes = append(probes, cidr.Edges(c.Prefix)...)
		}
	}
	probes = append(probes, netip.IPv4Unspecified(), netip.IPv6Unspecified())
	slices.SortFunc(probes, netip.Addr.Compare)
	return slices.Compact(probes)
}

func judgeTable(newTable lookup.Factory, h history) *Failure {
	table, scan, probes := newTable(), new(model.Table), probesFor(h)
	for i, c := range h {
		var failure *Failure
		if !c.Delete {
			table.Insert(c.Prefix, c.Hop)
			scan.Insert(c.Route)
		} else if got, want := table.Delete(c.Prefix), scan.Delete(c.Prefix); got != want {
			failure = wrong(strconv.FormatBool(got), strconv.FormatBool(want), "Delete returns %v, but should return %v", got, want)
		}
		if failure == nil && (len(h) <= mostProbed || i == len(h)-1) {
			failure = cmp.Or(compareLookups(table, scan, probes), compareListing(table, scan.Routes()))
		}
		if failure != nil {
			failure.Difference = fmt.Sprintf("after change %d (%s), %s", i+1, describeChange(c), failure.Difference)
			return failure
		}
	}
	return cmp.Or(judgeLeaves(table, scan), judgeOrder(newTable, table, scan.Routes(), probes), judgeEmptied(newTable(), table, scan.Routes(), probes))
}

func describeMatch(r lookup.Route, ok bool) string {
	switch {
	case !ok:
		return "no route"
	case r.Prefix.IsValid():
		return fmt.Sprintf("hop %d of %v", r.Hop, r.Prefix)
	}
	return fmt.Sprint("hop ", r.Hop)
}

func compareLookups(table lookup.Table, scan *model.Table, probes []netip.Addr) *Failure {
	batcher, batches := table.(lookup.Batcher)
	matcher, matches := table.(lookup.Matcher)
	batch := slices.Repeat([]lookup.Result{{Hop: 0xdead, OK: true}}, len(probes)) // which must all be overwritten
	if batches {
		batcher.LookupBatch(nil, nil)
		batcher.LookupBatch(slices.Clone(probes), batch)
	}
	for i, a := range probes {
		want, routed := scan.Match(a)
		check := func(method string, got lookup.Route, ok bool) *Failure {
			if ok == routed && (!ok || got.Hop == want.Hop && (method != "Match" || got.Prefix == want.Prefix)) {
				return nil
			}
			return wrong(describeMatch(got, ok), describeMatch(want, routed), "%s of %v gives %s, but a scan finds %s", method, a, describeMatch(got, ok), describeMatch(want, routed))
		}
		hop, ok := table.Lookup(a)
		failure := check("Lookup", lookup.Route{Hop: hop}, ok)
		if batches {
			failure = cmp.Or(failure, check("LookupBatch", lookup.Route{Hop: batch[i].Hop}, batch[i].OK))
		}
		if matches {
			got, ok := matcher.Match(a)
			failure = cmp.Or(failure, check("Match", got, ok))
		}
		if failure != nil {
			return failure
		}
	}
	return nil
}

func compareListing(table lookup.Table, want []lookup.Route) *Failure {
	for range table.All() {
		break // an iterator that goes on regardless panics
	}
	var got []lookup.Route
	for p, hop := range table.All() {
		if got = append(got, lookup.Route{Prefix: p, Hop: hop}); len(got) > 2*len(want)+8 {
			break
		}
	}
	line := func(routes []lookup.Route, i int) string {
		if i >= len(routes) {
			return "missing"
		}
		return strings.TrimSpace(routesText(routes[i : i+1]))
	}
	for i := range max(len(got), len(want)) {
		if i >= min(len(got), len(want)) || got[i] != want[i] {
			return wrong(routesText(got), routesText(want), "route %d of the listing is %s, but should be %s", i+1, line(got, i), line(want, i))
		}
	}
	return nil
}
