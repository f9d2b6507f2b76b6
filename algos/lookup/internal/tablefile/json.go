package tablefile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

var (
	jsonStart = regexp.MustCompile(`^\s*(\[\s*[{\]"]|\{\s*")`)
	// linuxJSON has a member that every route of "ip -j route" has.
	linuxJSON = regexp.MustCompile(`^[\s\[\]]*\{[^{}]*"dst"\s*:`)
)

func looksLikeJSON(text *bufio.Reader) bool {
	const enough = 256
	head, _ := text.Peek(enough)
	return jsonStart.Match(head)
}

var errOtherJSON = errors.New(`this JSON starts as that of "ip -j route" does, but goes on with something else`)

// A jsonFile is read route by route, since ip prints a whole table on one line.
type jsonFile struct {
	*json.Decoder
	*collector
	linux *linuxTables
	lines *lineCounter
}

func readJSON(text *bufio.Reader, c *collector) (*Table, error) {
	const enough = 4096
	head, _ := text.Peek(enough)
	isLinux, isArray := linuxJSON.Match(head), bytes.HasPrefix(bytes.TrimSpace(head), []byte("["))
	c.sharesLines = true
	lines := &lineCounter{source: text}
	f := jsonFile{Decoder: json.NewDecoder(lines), collector: c, lines: lines}
	var err error
	if isLinux {
		if err := c.refuseHop(format{name: `JSON of "ip route"`}); err != nil {
			return nil, err
		}
		f.linux = newLinuxTables(c)
		err = f.readLinux(isArray)
	} else {
		err = f.readRanges()
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = textio.ErrCutOff
	}
	if err != nil {
		return nil, c.errorAt(f.line(), err)
	}
	if c.listings.Len() == 0 && !c.anyLeftOut {
		return nil, fmt.Errorf("%s: no prefixes: the JSON is empty of them", c.name)
	}
	return c.finish()
}

func (f *jsonFile) line() int { return f.lines.at(f.InputOffset()) }

// readLinux takes one array after another, as "ip -j route; ip -6 -j route" prints them, or routes without any.
func (f *jsonFile) readLinux(inArrays bool) (err error) {
	for err == nil && f.More() {
		if !inArrays {
			err = f.readLinuxRoutes()
		} else if err = f.expect('['); err == nil {
			if err = f.readLinuxRoutes(); err == nil {
				err = f.expect(']')
			}
		}
	}
	if err != nil {
		return err
	}
	if _, err := f.Token(); !errors.Is(err, io.EOF) {
		return cmp.Or(err, errOtherJSON)
	}
	return f.linux.finishAll()
}

func (f *jsonFile) expect(mark json.Delim) error {
	got, err := f.Token()
	if err == nil && got != mark {
		return errOtherJSON
	}
	return err
}

func (f *jsonFile) readLinuxRoutes() error {
	for f.More() {
		members, err := readObject(f.Decoder, func() { f.lines.limitFrom(f.InputOffset()) })
		if err == nil {
			err = f.readLinuxRoute(members)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// A member is a part of an object. Their order matters, since ip repeats keys after "encap".
type member struct {
	key   string
	value json.RawMessage
}

func (m member) text() (text string) {
	if json.Unmarshal(m.value, &text) != nil {
		return strings.Join(strings.Fields(string(m.value)), "")
	}
	return text
}

func readObject(d *json.Decoder, starting func()) (members []member, err error) {
	starting()
	if start, err := d.Token(); err != nil {
		return nil, err
	} else if start != json.Delim('{') {
		return nil, errOtherJSON
	}
	for d.More() {
		key, err := d.Token()
		if err != nil {
			return nil, err
		}
		m := member{key: fmt.Sprint(key)}
		if err := d.Decode(&m.value); err != nil {
			return nil, err
		}
		members = append(members, m)
	}
	_, err = d.Token()
	return members, err
}

// readLinuxRoute turns a route into the words of plain "ip route".
func (f *jsonFile) readLinuxRoute(members []member) error {
	var start []string
	for _, key := range []string{"type", "dst"} {
		for i, m := range members {
			if m.key == "encap" {
				break
			}
			if m.key == key {
				start = append(start, m.text())
				members = append(members[:i:i], members[i+1:]...)
				break
			}
		}
	}
	if len(start) == 0 || is(start[len(start)-1], droppingTypes...) || is(start[len(start)-1], otherTypes...) {
		return errOtherJSON
	}
	words, err := wordsOf(members)
	if err != nil {
		return err
	}
	return f.linux.readWords(append(append(start, "\\"), words...), f.line())
}

func wordsOf(members []member) (words []string, err error) {
	renamed := map[string]string{"gateway": "via", "prefsrc": "src", "protocol": "proto", "flow": "realm"}
	for i := 0; i < len(members) && err == nil; i++ {
		var more []string
		switch m := members[i]; m.key {
		case "metrics", "nh_info", "cache":
		case "flags":
			err = json.Unmarshal(m.value, &more)
		case "via":
			var via struct{ Family, Host string }
			err = json.Unmarshal(m.value, &via)
			more = []string{"via", via.Family, via.Host}
		case "nexthops":
			more, err = wordsOfWays(m.value)
		default:
			more = []string{cmp.Or(renamed[m.key], m.key), m.text()}
		}
		words = append(words, more...)
	}
	return words, err
}

func wordsOfWays(list json.RawMessage) (words []string, err error) {
	var ways []json.RawMessage
	err = json.Unmarshal(list, &ways)
	for i := 0; i < len(ways) && err == nil; i++ {
		var members []member
		var more []string
		members, err = readObject(json.NewDecoder(bytes.NewReader(ways[i])), func() {})
		if slices.ContainsFunc(members, func(m member) bool { return m.key == "nexthops" }) {
			return nil, errOtherJSON
		}
		if err == nil {
			more, err = wordsOf(members)
		}
		words = append(append(words, "nexthop"), more...)
	}
	return words, err
}

// A lineCounter tells the line of an offset that has been read, and keeps one route within the limit on a line.
type lineCounter struct {
	source io.Reader
	// breaks are the offsets of those that at has not passed yet.
	breaks      []int64
	passed      int
	read, start int64
}

func (c *lineCounter) Read(p []byte) (int, error) {
	const longestRoute, readAhead = 1 << 20, 4096
	if c.read-c.start > longestRoute {
		return 0, errors.New("a route is longer than 1 MiB, which is the limit")
	}
	n, err := c.source.Read(p[:min(len(p), readAhead)])
	for i, b := range p[:n] {
		if b == '\n' {
			c.breaks = append(c.breaks, c.read+int64(i))
		}
	}
	c.read += int64(n)
	return n, err
}

func (c *lineCounter) limitFrom(offset int64) { c.start = offset }

func (c *lineCounter) at(offset int64) int {
	for len(c.breaks) > 0 && c.breaks[0] < offset {
		c.breaks = c.breaks[1:]
		c.passed++
	}
	return c.passed + 1
}
