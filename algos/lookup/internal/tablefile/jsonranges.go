package tablefile

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// This reads lists of prefixes in JSON: those that cloud providers publish, one object to a line, and what "fib print"
// writes. A prefix is known by the name of its field, wherever that is:
//
//	AWS            {"prefixes": [{"ip_prefix": "192.0.2.0/24", "region": "north-1"}], "ipv6_prefixes": […]}
//	Google Cloud   {"prefixes": [{"ipv4Prefix": "192.0.2.0/24", "scope": "north1"}]}
//	Azure          {"values": [{"name": "Storage", "properties": {"region": "north", "addressPrefixes": ["192.0.2.0/24"]}}]}
//
// The hop is a field of the innermost object around the prefix that has it. It may come after the prefix, so a route is
// added at once, and gets its hop when that object ends.

// routerField is one that only a router's own JSON has. That also lists routes which are not used, in its own ways.
var routerField = regexp.MustCompile(`^(nexthops|vias|selected|installed|bestpath|routeaction|rtentry|ubest|ipprefixlen|prefixlen|masklen|routetype)$`)

var errRouterJSON = errors.New(`this JSON is a router's own, which is not read; use its "show ip route" as text`)

// noHopYet is the hop of a route whose objects have not all ended.
const noHopYet = math.MaxUint32

type jsonRanges struct {
	*jsonFile
	// fields are the names that --hop could have picked.
	fields map[string]bool
	// stray is the first field with a prefix that was not read.
	stray string
}

// A jsonObject is what is known of one so far.
type jsonObject struct {
	hop, first, last string
	hasHop           bool
}

func (f *jsonFile) readRanges() error {
	j := jsonRanges{jsonFile: f, fields: make(map[string]bool)}
	f.lastWins = true
	f.UseNumber()
	for {
		start, err := j.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = j.readValue(start, "prefixes", new(jsonObject), 0)
		}
		if err != nil {
			return err
		}
	}
	total := f.listings.Len()
	switch without := j.setHops(0, ""); {
	case f.watch.IsShort():
	case total == 0 && j.stray != "":
		return fmt.Errorf(`this JSON has no field such as "prefix" or "cidr", and %s is not taken for one; %s`, quote(j.stray), asList)
	case f.Hop == "" || without == 0:
	case without == total:
		return fmt.Errorf("--hop %s names no field beside the prefixes; there are [%s]", f.Hop, someOf(slices.Sorted(maps.Keys(j.fields))))
	default:
		f.Warn(fmt.Sprintf("%s: %d of %d prefixes have no field %s, and so no hop", f.name, without, total, quote(f.Hop)))
	}
	return nil
}

func (j *jsonRanges) next() (json.Token, error) {
	j.lines.limitFrom(j.InputOffset())
	return j.Token()
}

// readValue takes the value of a field in an object, given its first token.
func (j *jsonRanges) readValue(start json.Token, field string, in *jsonObject, depth int) error {
	const deepest = 32
	switch start := start.(type) {
	case json.Delim:
		if depth == deepest {
			return fmt.Errorf("the JSON is nested deeper than %d levels, which is the limit", deepest)
		}
		if start == '{' {
			return j.readMembers(depth + 1)
		}
		for j.More() {
			item, err := j.next()
			if err == nil {
				err = j.readValue(item, field, in, depth+1)
			}
			if err != nil {
				return err
			}
		}
		_, err := j.next()
		return err
	case string:
		return j.readText(start, field, in)
	case json.Number:
		return j.readText(start.String(), field, in)
	case bool:
		return j.readText(strconv.FormatBool(start), field, in)
	}
	return nil
}

func (j *jsonRanges) readMembers(depth int) error {
	var o jsonObject
	start := j.listings.Len()
	for j.More() {
		key, err := j.next()
		if err != nil {
			return err
		}
		field := fmt.Sprint(key)
		if IsPrefix([]byte(field)) || routerField.MatchString(simplified(field)) && !is(field, j.Hop) {
			return errRouterJSON
		}
		value, err := j.next()
		if err == nil {
			err = j.readValue(value, field, &o, depth)
		}
		if err != nil {
			return err
		}
	}
	if _, err := j.next(); err != nil {
		return err
	}
	if o.last != "" && j.listings.Len() == start && isAddr(o.first) {
		prefixes, err := parseRange([]byte(o.first), []byte(o.last), false)
		for i := 0; i < len(prefixes) && err == nil; i++ {
			err = j.add(route{prefix: prefixes[i], hop: noHopYet, line: j.line()})
		}
		if err != nil {
			return err
		}
	}
	if o.hasHop {
		j.setHops(start, o.hop)
	}
	return nil
}

func (j *jsonRanges) readText(text, field string, in *jsonObject) error {
	const mostFields = 100
	name := simplified(field)
	isHop := j.Hop == "" && hopName.MatchString(name) || j.Hop != "" && name == simplified(j.Hop)
	_, isBits := bitDigits([]byte(text))
	switch {
	case isHop:
		in.hop, in.hasHop = joined(in.hop, strings.Join(strings.FieldsFunc(text, isLineBreak), " ")), true
	case field == "prefix" && (j.bits || isBits && j.listings.Len() == 0):
		j.bits = true
		p, err := ParseBits([]byte(text))
		if err != nil {
			return err
		}
		return j.add(route{prefix: p, hop: noHopYet, line: j.line()})
	case (prefixName.MatchString(name) || addressName.MatchString(name)) && (strings.ContainsAny(text, ".:/") || strings.Contains(name, "prefix")):
		p, err := ParsePrefix([]byte(text))
		if err != nil {
			return err
		}
		return j.add(route{prefix: AsListed(p, []byte(text)), hop: noHopYet, line: j.line()})
	case firstName.MatchString(name):
		in.first = text
	case lastName.MatchString(name):
		in.last = text
	case IsPrefix([]byte(text)):
		j.stray = field
		j.remark("field", j.line(), func() string { return "the field " + quote(field) + " holds a prefix, and is not read" })
	case lengthName.MatchString(name):
		return fmt.Errorf("this JSON has the length of a prefix in a field of its own, %s, which is not read; %s", quote(field), asList)
	case stateName.MatchString(name), tableColumn.MatchString(name):
		j.remark("state", j.line(), func() string { return "the field " + quote(field) + " is not understood, so every prefix is used" })
		fallthrough
	default:
		if len(j.fields) < mostFields {
			j.fields[field] = true
		}
	}
	return nil
}

func isLineBreak(r rune) bool { return r == '\n' || r == '\r' }

// setHops gives a hop to those of the routes from some index on that have none yet, and counts them.
func (j *jsonRanges) setHops(start int, name string) (count int) {
	for i := start; i < j.listings.Len(); i++ {
		if l := j.listings.At(i); l.hop == noHopYet {
			l.hop = j.plainHop([]byte(name))
			j.listings.Set(i, l)
			count++
		}
	}
	return count
}
