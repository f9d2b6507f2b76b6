package tablefile

import (
	"errors"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This reads "show route" of Junos. A prefix has entries, each with its next hops:
//
//	198.51.100.0/24    *[OSPF/10] 01:10:00, metric 2
//	                       to 192.0.2.1 via ge-0/0/0.0
//	                    >  to 192.0.2.5 via ge-0/0/1.0, Push 16
//
// "*" and "+" mark the active entry. Where routing and forwarding use different ones, "@" and "#" mark those.

var (
	junosTable = regexp.MustCompile(`(?i)^(\S+): \d+ destinations \d+ routes`)
	junosEntry = regexp.MustCompile(`^[*+@#-]?\[[A-Za-z][\w-]*/\d+(/-?\d+)*\]$`)
	// junosIP is a table that addresses are looked up in: its instance, and its number.
	junosIP      = regexp.MustCompile(`(?i)^(?:(.+)\.)?inet6?\.([023])$`)
	junosNoRoute = regexp.MustCompile(`^[+@] = |^restart |^limit/threshold|^\{\w+(:\w+)?\}$|^validation-state`)
	junosData    = regexp.MustCompile(`^#\[|` + rootPrompt.String())
)

func marksJunos(l *line) bool {
	words := l.words()
	return junosTable.MatchString(l.lowered()) || !isListed(l) && slices.ContainsFunc(words[:min(len(words), 2)], junosEntry.MatchString)
}

type junos struct {
	*reader
	system, table string
	// notIP is set in a table of labels, multicast groups or the like.
	notIP bool
	// prefix is that of the entries that follow, and waits is set until it has one.
	prefix netip.Prefix
	waits  bool

	// entry is the line of the current one, if that is active.
	entry  int
	ways   []way
	origin string
	// hasSelected is set once a way has had the mark ">". That way comes first, and names the hop.
	hasSelected bool
}

func readJunos(r *reader) (err error) {
	j := junos{reader: r}
	r.rows.NoComment = junosData
	if r.Table != "" {
		if r.Table, _ = junosTableName(r.Table); r.Table == "" {
			r.Table = mainTable
		}
	}
	for err == nil && r.next() {
		err = j.readLine(r.words())
	}
	if err != nil {
		return err
	}
	return j.finishPrefix()
}

// junosTableName joins an instance's two families, so that inet.0 and inet6.0 are the main table.
func junosTableName(name string) (table string, isIP bool) {
	parts := junosIP.FindStringSubmatch(name)
	if parts == nil || parts[2] != "0" {
		return name, parts != nil
	}
	return parts[1], true
}

func (j *junos) readLine(words []string) (err error) {
	switch {
	case len(words) == 0:
	case strings.HasSuffix(words[0], ":") && junosTable.MatchString(j.lowered()):
		err = j.finishPrefix()
		name, isIP := junosTableName(strings.TrimSuffix(words[0], ":"))
		j.table, j.notIP = joined(j.system, name), !isIP
		j.startListing()
		if j.notIP {
			j.leaveOut(j.number, "of a table that holds no unicast prefixes, such as mpls.0")
		}
	case len(words) == 2 && is(words[0], "logical-system:"):
		j.system = vrfTable(words[1])
	case j.isCommand():
		command, _ := j.command()
		err = j.finishPrefix()
		j.startOutput(command)
	case j.notIP:
	case junosEntry.MatchString(words[0]):
		return j.startEntry(words[0])
	case strings.Contains(words[0], "/") && prefixText.MatchString(words[0]):
		return j.startPrefix(words)
	case j.prefix.IsValid() && !j.waits && is(words[0], "as"):
		j.readPath(words)
	case j.prefix.IsValid() && !j.waits && startsJunosHop(words[0]):
		return j.readHop(words)
	case !junosNoRoute.MatchString(j.lowered()) && !j.isPrompt():
		return j.skipProse(`Junos's "show route"`)
	}
	return err
}

func (j *junos) startPrefix(words []string) (err error) {
	if err := j.finishPrefix(); err != nil {
		return err
	}
	j.prefix, err = ParsePrefix([]byte(words[0]))
	j.waits = true
	switch {
	case err != nil, len(words) == 1: // a long one has a line to itself
		return err
	case !junosEntry.MatchString(words[1]):
		return fmt.Errorf("want an entry such as *[Static/5] after the prefix, not %s", quote(words[1]))
	}
	return j.startEntry(words[1])
}

func isActive(entry string) bool { return strings.ContainsAny(entry[:1], "*+#") }

func (j *junos) startEntry(entry string) error {
	if !j.prefix.IsValid() {
		return errors.New("this line continues a prefix, but none comes before it")
	}
	err := j.finishEntry()
	if isActive(entry) {
		j.entry = j.number
	} else if j.waits && entry[0] != '@' { // the active one is listed first, so the command has filtered it out
		j.leaveOut(j.number, "that is not active")
	}
	j.waits, j.anyLeftOut = false, j.anyLeftOut || !isActive(entry)
	return err
}

// readPath takes "AS path: 64500 64501 I, validation-state: valid".
func (j *junos) readPath(words []string) {
	end := slices.IndexFunc(words, func(word string) bool { return is(word, "I", "E", "?") })
	if end > 2 && j.entry > 0 {
		_, j.origin = parsePathText(words[2:end], "")
	}
}

func startsJunosHop(word string) bool {
	return is(word, ">", "to", "via", "local", "receive", "multirecv", "discard", "reject", "unusable", "indirect", "service", "multicast")
}

func (j *junos) readHop(words []string) error {
	if j.entry == 0 {
		return nil
	}
	var w way
	selected := false
	for ; len(words) > 0; words = words[1:] {
		word, value := strings.ToLower(words[0]), append(slices.Clip(words), "")[1]
		switch word {
		case ">":
			selected = true
			continue
		case "discard", "reject", "unusable":
			w.drops = true
			continue
		case "local", "receive", "multirecv":
			w.device, w.unshown = "local", "local"
			continue
		case "to", "via", "push", "swap", "label-switched-path":
		default:
			j.unknownWord(j.number, words[0])
			w.unshown += " " + word
			continue
		}
		if value == "" {
			return fmt.Errorf("nothing follows %s; the file may be cut off", quote(words[0]))
		}
		switch words = words[1:]; {
		case word == "via":
			w.device = value
		case word == "label-switched-path":
			w.encapsulate("lsp:" + value)
		case word != "to":
			w.encapsulate("mpls:" + strings.TrimSuffix(strings.ToLower(value), "(top)"))
		case is(value, "table") && len(words) > 1:
			words = words[1:]
			w.encapsulate("table:" + words[0])
		case !w.setGateway(value, j.table):
			return fmt.Errorf("%s is not an IP address; if it is a name, add no-resolve", quote(value))
		}
	}
	if j.ways = append(j.ways, w); selected && len(j.ways) > 1 && !j.hasSelected {
		last := len(j.ways) - 1
		j.ways[0], j.ways[last] = j.ways[last], j.ways[0]
	}
	j.hasSelected = j.hasSelected || selected
	return nil
}

func (j *junos) finishPrefix() error {
	err := j.finishEntry()
	if j.waits && err == nil {
		err = fmt.Errorf("%v has no entry; the file may be cut off", j.prefix)
	}
	j.prefix, j.waits = netip.Prefix{}, false
	return err
}

func (j *junos) finishEntry() error {
	r, ways, h := route{prefix: j.prefix, line: j.entry, table: j.table}, j.ways, hop{name: j.origin}
	j.entry, j.ways, j.origin, j.hasSelected = 0, j.ways[:0], "", false
	switch {
	case r.line == 0:
		return nil
	case len(ways) == 0:
		return errorIn(r.line, fmt.Errorf("the route to %v has no next hop; the file may be cut off", r.prefix))
	case j.Hop != hopOrigin:
		h = hopOf(ways)
	case h.name == "":
		j.leaveOut(r.line, "that has no origin AS")
		return nil
	}
	r.hop = j.hopNumber(h)
	return j.add(r)
}
