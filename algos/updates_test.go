package algos_test

import (
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/routebench/routebench/algos/lookup"
)

// updating gives the changes that a file makes to a table, as lines.
func updating(tableText string, o lookup.ReadOptions) reader {
	return func(r io.Reader, warn func(string)) (string, error) {
		f, err := lookup.Read(strings.NewReader(tableText), "f", o)
		if err != nil {
			return "", err
		}
		o := o
		o.Warn = warn
		var changes []lookup.Route
		var deletes []bool
		err = f.ReadUpdates(r, "f", o, func(r lookup.Route, deleted bool) { changes, deletes = append(changes, r), append(deletes, deleted) })
		var b strings.Builder
		for i, r := range changes {
			if deletes[i] {
				fmt.Fprintln(&b, "delete", f.FormatPrefix(r.Prefix))
			} else {
				fmt.Fprintln(&b, "add", f.FormatRoute(r))
			}
		}
		return b.String(), err
	}
}

var updates = updating("9.0.0.0/8 a\n", lookup.ReadOptions{})

func fromPeer(peer string, asSize int) string {
	return strings.Repeat("\x00", 2*asSize) + "\x00\x00\x00\x01" + address(peer) + address("192.0.2.99")
}

func bgpUpdate(withdrawn, attributes, announced string) string {
	body := "\x02" + sized(withdrawn) + sized(attributes) + announced
	return strings.Repeat("\xff", 16) + string([]byte{0, byte(18 + len(body))}) + body
}

var (
	bothFamilies = bgpUpdate("\x08\x0b", attribute(2, segment(2, 1, 4))+via("1.1.1.1")+attribute(15, "\x00\x02\x01\x10\x00\x02")+
		attribute(14, "\x00\x02\x01\x10"+address("1::1")+"\x00\x10\x00\x03"), "\x08\x0a")
	updateSample = mrtRecord(16, 4, fromPeer("192.0.2.1", 4)+bothFamilies)
	sessionDown  = mrtRecord(16, 0, fromPeer("192.0.2.1", 2)+"\x00\x06\x00\x01")
)

const bothChanges = "delete 11.0.0.0/8\ndelete 2::/16\nadd 10.0.0.0/8 1.1.1.1\nadd 3::/16 1::1\n"

func TestUpdates(t *testing.T) {
	numbered := func(withdrawn string, length byte, hop, announced string) string {
		return mrtRecord(16, 9, fromPeer("192.0.2.1", 4)+bgpUpdate(withdrawn, attribute(2, segment(2, length, 4))+via(hop), announced))
	}
	other := mrtRecord(16, 4, fromPeer("192.0.2.2", 4)+bgpUpdate("\x08\x09", "", ""))
	const twoPaths = "TABLE_DUMP2_AP|1|B|192.0.2.1|1|9.0.0.0/8|1|1|IGP|1.1.1.1|\nTABLE_DUMP2_AP|1|B|192.0.2.1|1|9.0.0.0/8|2|1 2|IGP|2.2.2.2|\n" +
		"TABLE_DUMP2|1|B|192.0.2.2|1|9.0.0.0/8|1|IGP|3.3.3.3|\n"
	requireRead(t, []readCase{
		{"lines", updates, "# today\nadd 10.0.0.0/8 b\nDELETE 1::/16\n", "add 10.0.0.0/8 b\ndelete 1::/16\n", ""},
		{"cells", updates, "change,prefix,hop\nadd,10.0.0.0/8,Rack #1\n", "add 10.0.0.0/8 \"Rack #1\"\n", "f:1: skipped .*"},
		{"MRT", updates, gzipped(updateSample), bothChanges, ""},
		{"microseconds", updates, mrtRecord(17, 4, "usec"+fromPeer("192.0.2.1", 4)+bothFamilies), bothChanges, ""},
		{"what the collector sent", updates, mrtRecord(16, 7, fromPeer("192.0.2.1", 4)+bothFamilies), "", "f: the file has no changes"},
		{"a session that goes down", updates, updateSample + sessionDown + sessionDown, bothChanges + "delete 9.0.0.0/8\ndelete 10.0.0.0/8\ndelete 3::/16\n", "f: MRT record 2: .*goes down.*"},
		{"additional paths", updates, numbered("", 2, "1.1.1.1", "id#1\x08\x0a") + numbered("", 3, "2.2.2.2", "id#2\x08\x0a") + numbered("id#1\x08\x0aid#2\x08\x0a", 1, "1.1.1.1", ""),
			"add 10.0.0.0/8 1.1.1.1\nadd 10.0.0.0/8 1.1.1.1\nadd 10.0.0.0/8 2.2.2.2\ndelete 10.0.0.0/8\n", ""},
		{"a path of the table's", updating(twoPaths, lookup.ReadOptions{Peer: "192.0.2.1"}), "BGP4MP_AP|2|W|192.0.2.1|1|9.0.0.0/8|1\n", "add 9.0.0.0/8 2.2.2.2\n", ""},
		{"one peer of two", updating("9.0.0.0/8 a\n", lookup.ReadOptions{Peer: "192.0.2.2"}), updateSample + sessionDown + other, "delete 9.0.0.0/8\n", ""},
		{"bgpdump", updates, "BGP4MP|1|A|192.0.2.1|1|10.0.0.0/8|1 2|IGP|1.1.1.1|0|0||NAG||\nBGP4MP_ET|1.5|W|192.0.2.1|1|10.0.0.0/8\nBGP4MP|2|STATE|192.0.2.1|1|6|1\n",
			"add 10.0.0.0/8 1.1.1.1\ndelete 10.0.0.0/8\ndelete 9.0.0.0/8\n", "f:3: .*goes down.*"},
		{"a peer's view of a table", tableWith(lookup.ReadOptions{Peer: "192.0.2.2"}), twoPaths, "9.0.0.0/8 3.3.3.3\n", ""},
	})
	for _, c := range []struct {
		read       reader
		text, want string
	}{
		{updates, "add 10.0.0.0/8 a\nadd 10.0.0.0/33 a\n", `^f:2: .*from 0 to 32`},
		{updates, "add 10.0.0.0/8 a\nadd 11.0.0.0/8\n", `^f:2: .*lacks its hop`},
		{updates, "10.0.0.0/8 a\n", `^f:1: want "add PREFIX HOP"`},
		{updates, updateSample + other, `several peers.*192.0.2.1, 192.0.2.2`},
		{updating(twoPaths, lookup.ReadOptions{}), updateSample, `the table has several peers`},
		{updating("9.0.0.0/8 a\n", lookup.ReadOptions{Peer: "192.0.2.7"}), updateSample, `nothing is from the peer 192.0.2.7`},
		{tableWith(lookup.ReadOptions{Peer: "192.0.2.7"}), twoPaths, `nothing is from the peer 192.0.2.7`},
		{updates, updateSample + mrtRecord(16, 4, fromPeer("192.0.2.1", 4)+bgpUpdate("\x21aaaaa", "", "")), `^f: MRT record 2: .*longer than an address`},
		{updates, updateSample[:40], `^f: MRT record 1: .*cut off`},
		{updates, mrtSample, `dump of a table`},
	} {
		if _, err := c.read(strings.NewReader(c.text), nil); err == nil || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%.50q: got %v; want an error like %s", c.text, err, c.want)
		}
	}
}

func FuzzUpdates(f *testing.F) {
	fuzz(f, updating("9.0.0.0/8\n", lookup.ReadOptions{}), updateSample+sessionDown, "add 1::/16 a\ndelete 1.0.0.0/8\n", "BGP4MP_AP|1|A|1::1|1|1::/16|7|1|IGP|1::1|\n")
}
