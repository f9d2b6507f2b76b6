package ascmd

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/algos/asgraph"
	"github.com/routebench/routebench/algos/hijack"
	"github.com/routebench/routebench/internal/base/table"
	"github.com/routebench/routebench/internal/cli/app"
	"github.com/routebench/routebench/internal/cli/ascmd/trials"
	"github.com/routebench/routebench/internal/cli/chart"
	"github.com/routebench/routebench/internal/stats"
	"github.com/routebench/routebench/internal/sys/atomicfile"
)

const (
	defaultTrials = 200
	// mostTrials take hours, and a quarter of a gigabyte.
	mostTrials = 10_000_000
)

var groupNames = [trials.Groups]string{trials.All: "all", trials.Adopters: "adopters", trials.Others: "others"}

// A sweep varies the adoption of one filter. It has no shares if there is none.
type sweep struct {
	filter int
	shares []float64
}

func (f *hijackFlags) parseSweep() (s sweep, err error) {
	if f.sweep == "" {
		return s, nil
	}
	name, list, _ := strings.Cut(f.sweep, "=")
	if s.filter = slices.Index(filterNames[:], strings.ToLower(name)); s.filter < 0 || len(splitList(list)) == 0 {
		return s, fmt.Errorf("--sweep is rov, aspa or otc with percentages, such as aspa=0,50,99, not %q", f.sweep)
	}
	if len(f.adopters[s.filter]) > 0 {
		return s, fmt.Errorf("--sweep and --%s both say who adopts it; leave one out", filterNames[s.filter])
	}
	for _, text := range splitList(list) {
		share, err := parseShare("sweep", text)
		if err != nil {
			return s, err
		}
		s.shares = append(s.shares, share)
	}
	s.shares = slices.Compact(slices.Sorted(slices.Values(s.shares)))
	return s, nil
}

func (s sweep) defences(fixed trials.Defence) []trials.Defence {
	defences := slices.Repeat([]trials.Defence{fixed}, max(1, len(s.shares)))
	for i, share := range s.shares {
		defences[i][s.filter] = &trials.Adoption{Share: share}
	}
	return defences
}

func drawnFrom(a *app.App, at attack) (pool []asgraph.Node, err error) {
	transit, named := map[string][]bool{"stubs": {false}, "transit": {true}, "all": {false, true}}[cmp.Or(at.pool, "stubs")]
	if !named {
		pool, unknown, err := at.listedASes(a, "pool", at.pool)
		warnOfUnknown(a, unknown)
		return pool, err
	}
	for v := range asgraph.Node(at.g.Len()) {
		if slices.Contains(transit, len(at.g.Customers(v)) > 0) {
			pool = append(pool, v)
		}
	}
	return pool, nil
}

func planTrials(a *app.App, at attack, s sweep) (*trials.Plan, error) {
	p := &trials.Plan{Graph: at.g, Kind: at.kind, Defences: s.defences(at.defence), Trials: cmp.Or(at.trials, defaultTrials), Seed: at.seed}
	if p.Trials > mostTrials/len(p.Defences) {
		return nil, fmt.Errorf("--trials: at most %d in all", mostTrials)
	}
	pool, err := drawnFrom(a, at)
	if err = cmp.Or(err, at.lists.Unused()); err != nil {
		return nil, err
	}
	if p.Victims, p.Attackers, err = at.parties(); err != nil {
		return nil, err
	}
	if p.Victims == nil {
		p.Victims = pool
	}
	if p.Attackers == nil { // a leaker needs one neighbour to learn from, and one to tell
		p.Attackers = slices.DeleteFunc(slices.Clone(pool), func(v asgraph.Node) bool {
			return at.kind == hijack.Leak && len(at.g.Neighbors(v)) < 2
		})
	}
	return p, p.Check()
}

func playTrials(ctx context.Context, a *app.App, at attack) error {
	s, err := at.parseSweep()
	if err != nil {
		return err
	}
	p, err := planTrials(a, at, s)
	if err != nil {
		return err
	}
	summaries, err := p.Run(ctx, at.newSimulator, cmp.Or(a.Workers, runtime.GOMAXPROCS(0)),
		a.Status.Count("trials", p.Trials*len(p.Defences)))
	if err != nil {
		return err
	}
	if a.ForPeople() {
		a.Status.Clear()
		a.Heading(fmt.Sprintf("%s: %s, seed %d", at.kind, table.CountOf(p.Trials, "trial"), p.Seed),
			"The mean share of the other ASes whose traffic ends so, with its 95 % interval.")
		err = a.PrintTable(s.overview(summaries))
	} else {
		rows, t := s.rows(summaries)
		err = app.PrintEither(a, struct {
			Kind    hijack.Kind `json:"kind"`
			Trials  int         `json:"trials"`
			Seed    uint64      `json:"seed"`
			Results []shareRow  `json:"results"`
		}{at.kind, p.Trials, p.Seed, rows}, t)
	}
	if err != nil || at.plot == "" {
		return err
	}
	return s.plot(at.plot, p, summaries)
}

type shareRow struct {
	Filter   string   `json:"filter,omitempty"`
	Adoption *float64 `json:"adoption,omitempty"`
	Group    string   `json:"group"`
	Outcome  string   `json:"outcome"`
	Share    float64  `json:"share"`
	Low      float64  `json:"low"`
	High     float64  `json:"high"`
	Trials   int      `json:"trials"`
}

// rows has one for each adoption, group that is not empty, and outcome.
func (s sweep) rows(summaries []trials.Summary) ([]shareRow, *table.Table) {
	rows, t := []shareRow{}, table.New("filter", "adoption", "group", "outcome", "share", "low", "high", "trials")
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', 6, 64) }
	for i, summary := range summaries {
		var row shareRow
		adoption := ""
		if s.shares != nil {
			row.Filter, row.Adoption, adoption = filterNames[s.filter], &s.shares[i], strconv.FormatFloat(s.shares[i], 'g', 10, 64)
		}
		for group, of := range summary {
			for _, o := range shownOutcomes {
				if of.Trials == 0 {
					break
				}
				share := of.Shares[o]
				row.Group, row.Outcome, row.Share, row.Low, row.High, row.Trials = groupNames[group], o.String(), share.Center, share.Low, share.High, of.Trials
				rows = append(rows, row)
				t.Add(row.Filter, adoption, row.Group, row.Outcome, decimal(row.Share), decimal(row.Low), decimal(row.High),
					strconv.Itoa(row.Trials))
			}
		}
	}
	return rows, t
}

func showShare(i stats.Interval) string {
	return fmt.Sprintf("%.1f%% (%.1f to %.1f)", 100*i.Center, 100*i.Low, 100*i.High)
}

// overview has a line for each adoption and group.
func (s sweep) overview(summaries []trials.Summary) *table.Table {
	columns := []string{"group", ">attacker", ">victim", ">disconnected"}
	if s.shares != nil {
		columns = slices.Insert(columns, 0, ">"+filterNames[s.filter])
	}
	t := table.New(columns...)
	for i, summary := range summaries {
		for group, of := range summary {
			if of.Trials == 0 || group != trials.All && min(summary[trials.Adopters].Trials, summary[trials.Others].Trials) == 0 {
				continue // it is empty, or the same as all
			}
			var cells []string
			if s.shares != nil {
				cells = []string{strconv.FormatFloat(100*s.shares[i], 'g', 8, 64) + "%"}
			}
			cells = append(cells, groupNames[group])
			for _, o := range shownOutcomes {
				cells = append(cells, showShare(of.Shares[o]))
			}
			t.Add(cells...)
		}
	}
	return t
}

func (s sweep) plot(path string, p *trials.Plan, summaries []trials.Summary) error {
	titles := map[hijack.Outcome]string{
		hijack.Attacker:     "Reach the attacker",
		hijack.Victim:       "Reach the victim",
		hijack.Disconnected: "Disconnected",
	}
	var panels []chart.Panel
	for _, o := range shownOutcomes {
		panel := chart.Panel{Title: titles[o]}
		for group, name := range groupNames {
			band := chart.Band{Series: chart.Series{Name: name}}
			for i, summary := range summaries {
				if share := summary[group].Shares[o]; summary[group].Trials > 0 {
					band.Add(s.shares[i], share.Center, share.Low, share.High)
				}
			}
			panel.Bands = append(panel.Bands, band)
		}
		panels = append(panels, panel)
	}
	caption := fmt.Sprintf("Attack: %s. %s at each point, on %d ASes. Bands are 95 %% intervals.", p.Kind,
		table.CountOf(p.Trials, "trial"), p.Graph.Len())
	picture, err := chart.Shares(strings.ToUpper(filterNames[s.filter])+" adoption", caption, panels,
		strings.EqualFold(filepath.Ext(path), ".svg"))
	if err != nil {
		return err
	}
	return atomicfile.Write(path, picture)
}
