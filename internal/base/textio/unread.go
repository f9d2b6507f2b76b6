package textio

import (
	"bytes"
	"fmt"
	"regexp"
)

// An Unread is a column or a field that a reader passes over. That is right only while it cannot change the answer. It
// can if it says that some row is not in use, or that the rows belong to several tables, routers or peers.
type Unread struct {
	kind, name string
	// selects is set if its name says that it sorts the rows into groups. isState if it says whether each is in use, and
	// isNegated if "yes" then means that it is not.
	selects, isState, isNegated bool
	first                       []byte
	// Varies is set once it has held two different cells.
	Varies bool
}

var (
	groupName   = regexp.MustCompile(`^(peer(ip|address|asn?)?|router(name|id)?|hostname|snapshot|collector|namespace|tenant|rd|routedistinguisher|vpc(id)?|action)$`)
	stateName   = regexp.MustCompile(`^(is)?(status|state|active|enabled?|selected|installed|best|valid|up|inuse)$`)
	negatedName = regexp.MustCompile(`^(is)?(inactive|disabled|down|deleted|backup)$`)

	noWords         = wordSet("no", "n", "false", "0", "off")
	withdrawalWords = wordSet("w", "withdraw", "withdrawn", "withdrawal", "delete")
	unusedWords     = wordSet("inactive", "disabled", "down", "deleted", "expired", "blackhole", "discard", "unreachable", "prohibit")
)

func wordSet(words ...string) map[string]bool {
	set := make(map[string]bool)
	for _, word := range words {
		set[word] = true
	}
	return set
}

// NewUnread watches over what messages call a kind, "column" or "field", of some name.
func NewUnread(kind, name string) *Unread {
	simple := Simplified(name)
	u := &Unread{kind: kind, name: name, isNegated: negatedName.MatchString(simple)}
	u.isState = u.isNegated || stateName.MatchString(simple)
	u.selects = u.isState || groupName.MatchString(simple)
	return u
}

// See refuses a cell that could change the answer.
func (u *Unread) See(cell []byte) error {
	const longestWord = len("unreachable")
	if len(cell) == 0 || bytes.Equal(cell, u.first) {
		return nil
	}
	var word string
	if len(cell) <= longestWord {
		word = string(bytes.ToLower(cell))
	}
	switch {
	case withdrawalWords[word] && string(cell) != "w":
		return fmt.Errorf("the %s %q says %s, so these are updates and no table; use a dump of the table, and give MRT or bgpdump -m of the messages to --updates",
			u.kind, u.name, Quote(cell))
	case unusedWords[word], u.isState && noWords[word] != u.isNegated:
		return u.doubt("says " + Quote(cell))
	case u.first == nil:
		u.first = bytes.Clone(cell)
	case u.selects:
		return u.doubt(fmt.Sprintf("says %s here, and %s above", Quote(cell), Quote(u.first)))
	default:
		u.Varies = true
	}
	return nil
}

func (u *Unread) doubt(why string) error {
	return fmt.Errorf("the %s %q %s, so not all may count; pick those that do with --where '%[2]s=VALUE', or all with --where '%[2]s=*'", u.kind, u.name, why)
}

// WatchRest has Next refuse a row in which a column that has not been taken could change the answer.
func (s *Sheet) WatchRest() {
	for _, column := range s.Rest() {
		if s.unread == nil {
			s.unread = make(map[int]*Unread)
		}
		s.unread[column] = NewUnread("column", s.Name(column))
	}
}
