package tablefile

import (
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/algos/internal/chunks"
)

// People save a whole terminal log, or join files. So one file may hold several tables, or one table as it was at
// several times. Those are never merged. The prompts and headings in the file tell them apart.

var (
	commandText = regexp.MustCompile(`(?i)^(|.*?(?:[#>$%'"]|-c) ?)(?:sudo |do |birdc6? )*` +
		`(sh(?:ow?)?(?: ip| ipv6)? ro(?:u|ut|ute|uting)?|ip(?: -\S+(?: [^-r]\S*)?| netns exec \S+ ip)* r(?:o|ou|out|oute)?)((?: [^'"]*)?)['"]?$`)
	barePrompt = regexp.MustCompile(`^\S*( \S+)? ?[#>$]( exit| logout)?$`)
	// rootPrompt is a command that would pass for a comment.
	rootPrompt = regexp.MustCompile(`(?i)^# ?(ip( -\S+)* r(oute)?|(birdc6? )?sh(ow)?( ip| ipv6)? route)( |$)`)
)

// A command is one that lists routes.
type command struct {
	prompt, table string
	// filtered is set if it asks for only a part of the table.
	filtered bool
}

func (l *line) isCommand() bool {
	_, ok := l.command()
	return ok
}

func (l *line) command() (c command, ok bool) {
	if !slices.ContainsFunc(l.fields, func(word []byte) bool { return len(word) > 0 && len(word) <= len(`routing'`) && word[0]|0x20 == 'r' }) {
		return c, false
	}
	text := strings.Join(l.words(), " ")
	parts := commandText.FindStringSubmatch(text)
	if parts == nil {
		return c, false
	}
	c.prompt = parts[1]
	if strings.Count(text, " -c ") > 1 { // the headings must tell whose output is whose
		return c, true
	}
	for words := strings.Fields(parts[3]); len(words) > 0; words = words[1:] {
		switch {
		case is(words[0], "vrf", "table") && len(words) > 1:
			if words = words[1:]; !is(words[0], "all", "*") {
				c.table = words[0]
			}
		case !is(words[0], "show", "sh", "s", "list", "ls", "all", "ipv4", "ipv6", "unicast", "primary", "no-more"):
			c.filtered = true
		}
	}
	return c, true
}

func (l *line) isPrompt() bool { return len(l.fields) <= 3 && barePrompt.Match(l.text) }

// snapshots knows, for each table and family, from which line on its routes count.
type snapshots struct {
	// headings counts those so far, and by is the last command.
	headings int
	by       command
	parts    map[tablePart]*snapshot
}

type tablePart struct {
	table uint16
	is6   bool
}

type snapshot struct {
	headings int
	prompt   string
	from     uint32
}

// startListing is for a heading above routes.
func (s *snapshots) startListing() { s.headings++ }

func (s *snapshots) startOutput(c command) { s.headings, s.by = s.headings+1, c }

// noteSnapshot lets a route under a new heading start its table anew, unless the same router was asked for some more of it.
func (c *collector) noteSnapshot(l listing) {
	if c.headings == 0 {
		return
	}
	part := tablePart{l.table, l.length >= isIPv6}
	s := c.parts[part]
	switch {
	case s == nil:
		if c.parts == nil {
			c.parts = make(map[tablePart]*snapshot)
		}
		c.parts[part] = &snapshot{headings: c.headings, prompt: c.by.prompt}
	case s.headings == c.headings:
	case c.by.filtered && c.by.prompt == s.prompt:
		s.headings = c.headings
	default:
		*s = snapshot{c.headings, c.by.prompt, l.line}
		c.remark("snapshots", int(l.line), func() string { return "the table is listed again from here, and only its last listing is used" })
	}
}

func (s *snapshots) isOutdated(l listing) bool {
	if s.parts == nil {
		return false
	}
	part := s.parts[tablePart{l.table, l.length >= isIPv6}]
	return part != nil && l.line < part.from
}

// startDump drops the routes so far, for a later dump of BGP's.
func (c *collector) startDump(place int) {
	if c.listings.Len() > 0 {
		c.remark("snapshots", place, func() string { return "another dump starts here, and only the last is used" })
	}
	c.listings, c.ipv6, c.hopSet, c.unsorted = chunks.List[listing]{}, chunks.List[[2]uint64]{}, hopSet{}, false
	c.quota, c.view.paths = prefixQuota, nil
}

// A dumpClock finds where a dump ends in the formats that do not mark it. A collector writes its prefixes in order and
// within moments, so another dump starts where the prefixes start again after a pause.
type dumpClock struct {
	seconds int64
	// last is by family.
	last [2]struct {
		prefix netip.Prefix
		peer   netip.Addr
	}
	// erratic is set once the time has run backward in mid-dump. It then says when each route was learned.
	erratic bool
}

func (d *dumpClock) restarts(seconds int64, p netip.Prefix, peer netip.Addr) bool {
	const pause = 60
	last := &d.last[0]
	if p.Addr().Is6() {
		last = &d.last[1]
	}
	again := last.prefix.IsValid() && (p.Addr().Less(last.prefix.Addr()) || p == last.prefix && peer == last.peer)
	d.erratic = d.erratic || !again && seconds < d.seconds-pause
	restarts := again && !d.erratic && max(seconds-d.seconds, d.seconds-seconds) >= pause
	if restarts {
		*d = dumpClock{}
	}
	d.seconds, last.prefix, last.peer = seconds, p, peer
	return restarts
}
