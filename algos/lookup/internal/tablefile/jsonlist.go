package tablefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// This reads lists of prefixes in JSON: those that cloud providers publish, one object to a line, and what "fib print"
// writes. A prefix is known by the name of its field, wherever that is:
//
//	AWS            {"prefixes": [{"ip_prefix": "192.0.2.0/24", "region": "north-1"}], "ipv6_prefixes": […]}
//	Google Cloud   {"prefixes": [{"ipv4Prefix": "192.0.2.0/24", "scope": "north1"}]}
//	Azure          {"values": [{"name": "Storage", "properties": {"region": "north", "addressPrefixes": ["192.0.2.0/24"]}}]}
//
// An object's fields speak for all the prefixes inside it, and may come after them. So a route is added at once, and
// gets its hop and its table, or is dropped again, when an object around it ends.

// noHopYet is the hop of a route whose objects have not all ended.
const noHopYet = math.MaxUint32

type jsonList struct {
	*jsonFile
	// names are those of the fields that have been seen, as far as there is room for them.
	names map[string]bool
	// fields counts those that are remembered.
	fields int
	// stray is the first field with a prefix that was not read.
	stray string
	// routeTables counts the objects with an array of routes. hasTables is set once a field has named a table.
	routeTables int
	hasTables   bool
	// objects are reused, by depth.
	objects [deepest]jsonObject
}

const deepest = 32

// A jsonObject is what is known of one so far. Its texts are empty where it has no such field.
type jsonObject struct {
	// hopRank is that of the field that gave the hop, and 0 for none.
	hop     []byte
	hopRank int
	// address is one that waits for a length.
	address, length, first, last, table, name               []byte
	lengthField                                             string
	hasPrefix, isNetwork, lacksLength, hasRoutes, isDropped bool
	// numberField is one with a whole number that is not read.
	numberField string
	// doubt counts if the object turns out to hold routes.
	doubt error
}

func (f *jsonFile) readList() error {
	j := &jsonList{jsonFile: f, names: make(map[string]bool)}
	f.isList = true
	root := j.newField("prefixes")
	for {
		if err := j.readValue(root, new(jsonObject), true, 0); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	total, known := f.listings.Len(), someOf(slices.Sorted(maps.Keys(j.names)))
	for _, c := range f.Where {
		if textio.IndexOfColumn(slices.Collect(maps.Keys(j.names)), c.Column) < 0 {
			return fmt.Errorf("--where names no field: %q; there are [%s]", c.Column, known)
		}
	}
	switch without := j.setHops(0, nil); {
	case total == 0 && j.stray != "":
		return fmt.Errorf(`this JSON has no field such as "prefix" or "cidr", and %s is not taken for one; %s`, quote(j.stray), asList)
	case f.Hop == "" && without == total:
		f.unreadFields = root.varying()
	case f.Hop == "" || without == 0:
	case without == total:
		return fmt.Errorf("--hop %s names no field beside the prefixes; there are [%s]", f.Hop, known)
	default:
		f.Warn(fmt.Sprintf("%s: %d of %d prefixes have no field %s, and so no hop", f.name, without, total, quote(f.Hop)))
	}
	return nil
}

// readValue takes the value of a field in an object, or an item of that value.
func (j *jsonList) readValue(field *jsonField, in *jsonObject, isItem bool, depth int) error {
	j.lines.limitFrom(j.InputOffset())
	kind := j.PeekKind()
	if kind != '{' && kind != '[' {
		value, err := j.ReadValue()
		if err != nil || kind == 'n' {
			in.lacksLength = in.lacksLength || field.role == givesLength || field.role == givesPrefix
			return err
		}
		return j.readText(unquoted(value), field, in, isItem)
	}
	if depth == deepest {
		return fmt.Errorf("the JSON is nested deeper than %d levels, which is the limit", deepest)
	}
	_, err := j.ReadToken()
	if kind == '{' {
		return cmp.Or(err, j.readObject(field, depth))
	}
	in.hasRoutes = in.hasRoutes || field.role == holdsRoutes
	for err == nil && j.PeekKind() != ']' {
		err = j.readValue(field, in, true, depth+1)
	}
	if err == nil {
		_, err = j.ReadToken()
	}
	return err
}

func (j *jsonList) readObject(of *jsonField, depth int) error {
	o, start := &j.objects[depth], j.listings.Len()
	*o = jsonObject{hop: o.hop[:0], address: o.address[:0], length: o.length[:0], first: o.first[:0], last: o.last[:0]}
	for j.PeekKind() != '}' {
		key, err := j.ReadValue()
		if err != nil {
			return err
		}
		field := j.member(of, key)
		if field.refusal != nil {
			return field.refusal
		}
		if err := j.readValue(field, o, false, depth+1); err != nil {
			return err
		}
	}
	if _, err := j.ReadToken(); err != nil {
		return err
	}
	if err := j.addFromParts(o, start); err != nil || j.listings.Len() == start {
		return err
	}
	return j.endObject(o, start)
}

func (j *jsonList) readText(text []byte, field *jsonField, in *jsonObject, isItem bool) error {
	for _, c := range field.conditions {
		passes, err := c.Admits(text)
		if in.isDropped = in.isDropped || !passes; err != nil {
			return err
		}
	}
	switch role := field.role; {
	case role == givesHop && field.hopRank >= in.hopRank:
		if field.hopRank > in.hopRank {
			in.hop, in.hopRank = in.hop[:0], field.hopRank
		} else if len(in.hop) > 0 && len(text) > 0 {
			in.hop = append(in.hop, '+')
		}
		if bytes.ContainsAny(text, "\r\n") {
			text = bytes.Join(bytes.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' }), []byte(" "))
		}
		in.hop = append(in.hop, text...)
	case role == givesHop, len(text) == 0:
	case role == givesLength, role == givesPrefix && !isItem && (isMask(text) || !bytes.ContainsAny(bytes.TrimSuffix(text, []byte(".0")), ".:/")):
		in.length, in.lengthField = append(in.length[:0], text...), field.name
	case role == givesPrefix && !isItem && len(in.address) == 0 && bytes.IndexByte(text, '/') < 0:
		in.address, in.isNetwork = append(in.address, text...), field.isNetwork
	case role == givesPrefix && (bytes.ContainsAny(text, ".:/") || field.surelyPrefix):
		in.hasPrefix = in.hasPrefix || !isItem && bytes.IndexByte(text, '/') >= 0
		p, err := ParsePrefix(text)
		return j.addListed(p, text, err)
	case role == givesFirst:
		in.first = append(in.first[:0], text...)
	case role == givesLast:
		in.last = append(in.last[:0], text...)
	case role == givesTable:
		in.table = bytes.Clone(text)
	case IsPrefix(text):
		j.stray = field.name
		j.remark("field", j.line(), func() string { return "the field " + quote(field.name) + " holds a prefix, and is not read" })
	default:
		if isInteger(text) {
			in.numberField = field.name
		}
		if role == givesName {
			in.name = bytes.Clone(text)
		}
		if field.conditions == nil && in.doubt == nil {
			in.doubt = field.unread.See(text)
		}
	}
	return nil
}

func (j *jsonList) addListed(p netip.Prefix, text []byte, err error) error {
	if err != nil {
		return err
	}
	return j.add(route{prefix: AsListed(p, text), hop: noHopYet, line: j.line()})
}

// addFromParts adds the route of an object that has it in several fields, or as a bit string.
func (j *jsonList) addFromParts(o *jsonObject, start int) error {
	_, isBits := bitDigits(o.length)
	switch {
	case o.hasPrefix:
	case len(o.address) > 0 && len(o.length) == 0 && o.lacksLength:
		return fmt.Errorf("the address %s has null for its prefix or its length", textio.Quote(o.address))
	case len(o.address) > 0:
		if len(o.length) == 0 && o.isNetwork && o.numberField != "" {
			return fmt.Errorf(`the network %s has no length, and the field %q may say how large it is; call a field with its length "length"`, o.address, o.numberField)
		}
		text := o.address
		if len(o.length) > 0 {
			text = slices.Concat(o.address, []byte("/"), o.length)
		}
		p, err := ParsePrefix(text)
		return j.addListed(p, text, err)
	case len(o.last) > 0 && j.listings.Len() == start && isAddr(string(o.first)):
		prefixes, err := parseRange(o.first, o.last, false)
		for i := 0; i < len(prefixes) && err == nil; i++ {
			err = j.addListed(prefixes[i], o.first, nil)
		}
		return err
	case o.lengthField == "prefix" && (j.bits || isBits && start == 0):
		j.bits = true
		p, err := ParseBits(o.length)
		return j.addListed(p, []byte("["), err)
	case strings.Contains(strings.ToLower(o.lengthField), "prefix") && j.listings.Len() == start:
		_, err := ParsePrefix(o.length)
		return err
	}
	return nil
}

// endObject applies an object's fields to its routes, which are those from start on.
func (j *jsonList) endObject(o *jsonObject, start int) error {
	switch {
	case o.isDropped:
		for j.anyLeftOut = true; j.listings.Len() > start; {
			j.listings.Drop()
		}
		return nil
	case o.doubt != nil:
		return o.doubt
	case o.hopRank > 0:
		j.setHops(start, o.hop)
	}
	j.hasTables = j.hasTables || o.table != nil
	name := string(o.table)
	if o.hasRoutes && !j.hasTables {
		j.routeTables++
		name = cmp.Or(string(o.name), strconv.Itoa(j.routeTables))
	}
	if name == "" || name == mainTable {
		return nil
	}
	table, err := j.tableNumber(name)
	for i := start; i < j.listings.Len(); i++ {
		l := j.listings.At(i)
		l.table = cmp.Or(l.table, table)
		j.listings.Set(i, l)
	}
	return err
}

// setHops gives a hop to those of the routes from some index on that have none yet, and counts them.
func (j *jsonList) setHops(start int, name []byte) (count int) {
	for i := start; i < j.listings.Len(); i++ {
		if l := j.listings.At(i); l.hop == noHopYet {
			l.hop = j.plainHop(name)
			j.listings.Set(i, l)
			count++
		}
	}
	return count
}
