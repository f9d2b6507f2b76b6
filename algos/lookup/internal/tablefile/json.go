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

	"github.com/go-json-experiment/json/jsontext"

	"github.com/routebench/routebench/internal/base/textio"
)

// linuxJSON has a member that every route of "ip -j route" has.
var linuxJSON = regexp.MustCompile(`^[\s\[\]]*\{[^{}]*"dst"\s*:`)

func looksLikeJSON(text *bufio.Reader) bool {
	const enough = 256
	head, _ := text.Peek(enough)
	return textio.JSONStart.Match(head)
}

var errOtherJSON = errors.New(`this JSON starts as that of "ip -j route" does, but goes on with something else`)

// A jsonFile is read route by route, since ip prints a whole table on one line. Package jsontext does that several
// times as fast as encoding/json.
type jsonFile struct {
	*jsontext.Decoder
	*collector
	linux *linuxTables
	lines *lineCounter
}

func newDecoder(r io.Reader) *jsontext.Decoder {
	return jsontext.NewDecoder(r, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
}

func readJSON(text *bufio.Reader, c *collector) (*Table, error) {
	const enough, byteOrderMark = 4096, '\ufeff'
	if first, _, _ := text.ReadRune(); first != byteOrderMark {
		_ = text.UnreadRune() // one has been read
	}
	head, _ := text.Peek(enough)
	isLinux := linuxJSON.Match(head)
	c.sharesLines = true
	lines := &lineCounter{source: text}
	f := jsonFile{Decoder: newDecoder(lines), collector: c, lines: lines}
	var err error
	if isLinux {
		if err := c.refuseOptions(format{name: `JSON of "ip route"`}); err != nil {
			return nil, err
		}
		f.linux = newLinuxTables(c)
		err = f.readLinux()
	} else {
		err = f.readList()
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
func (f *jsonFile) readLinux() error {
	var members []member
	for {
		var err error
		f.lines.limitFrom(f.InputOffset())
		if kind := f.PeekKind(); kind == '[' && f.StackDepth() == 0 || kind == ']' {
			_, err = f.ReadToken()
		} else if members, err = appendMembers(members[:0], f.Decoder); err == nil {
			err = f.readLinuxRoute(members)
		}
		if errors.Is(err, io.EOF) {
			return f.linux.finishAll()
		}
		if err != nil {
			return err
		}
	}
}

// A member is a part of an object. Their order matters, since ip repeats keys after "encap".
type member struct {
	key string
	// text is a string's content, or else the JSON of the value without its spaces.
	text string
}

// unquoted gives the content of a JSON string, and any other value as it is.
func unquoted(value jsontext.Value) []byte {
	switch {
	case value[0] != '"':
		return value
	case bytes.IndexByte(value, '\\') < 0:
		return value[1 : len(value)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, value) // the decoder has checked it
	return text
}

func appendMembers(members []member, d *jsontext.Decoder) ([]member, error) {
	if start, err := d.ReadToken(); err != nil {
		return nil, err
	} else if start.Kind() != '{' {
		return nil, errOtherJSON
	}
	for d.PeekKind() != '}' {
		key, err := d.ReadValue()
		if err != nil {
			return nil, err
		}
		m := member{key: string(unquoted(key))}
		value, err := d.ReadValue()
		if err != nil {
			return nil, err
		}
		if m.text = string(unquoted(value)); value[0] != '"' && strings.ContainsAny(m.text, " \t\r\n") {
			m.text = strings.Join(strings.Fields(m.text), "")
		}
		members = append(members, m)
	}
	_, err := d.ReadToken()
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
				start = append(start, m.text)
				members = slices.Delete(members, i, i+1)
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

// renamed has the keys that plain "ip route" has other words for.
var renamed = map[string]string{"gateway": "via", "prefsrc": "src", "protocol": "proto", "flow": "realm"}

func wordsOf(members []member) (words []string, err error) {
	for i := 0; i < len(members) && err == nil; i++ {
		var more []string
		switch m := members[i]; m.key {
		case "metrics", "nh_info", "cache":
		case "flags":
			if m.text != "[]" {
				err = json.Unmarshal([]byte(m.text), &more)
			}
		case "via":
			var via struct{ Family, Host string }
			err = json.Unmarshal([]byte(m.text), &via)
			more = []string{"via", via.Family, via.Host}
		case "nexthops":
			more, err = wordsOfWays([]byte(m.text))
		default:
			more = []string{cmp.Or(renamed[m.key], m.key), m.text}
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
		members, err = appendMembers(nil, newDecoder(bytes.NewBuffer(ways[i])))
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
	for line := range bytes.Lines(p[:n]) {
		if c.read += int64(len(line)); line[len(line)-1] == '\n' {
			c.breaks = append(c.breaks, c.read-1)
		}
	}
	if c.read > textio.MaxText {
		err = textio.ErrTooMuchText
	}
	return n, err
}

func (c *lineCounter) limitFrom(offset int64) {
	c.start = offset
	c.at(offset)
}

func (c *lineCounter) at(offset int64) int {
	for len(c.breaks) > 0 && c.breaks[0] < offset {
		c.breaks = c.breaks[1:]
		c.passed++
	}
	return c.passed + 1
}
