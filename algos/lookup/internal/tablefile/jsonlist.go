package tablefile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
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
// An object's fields speak for all the prefixes inside it. Where it has a prefix of its own, so do those of the objects
// that it holds, such as {"prefix": "10.0.0.0/8", "paths": [{"gateway": "192.0.2.1"}]}.

type jsonList struct {
	*jsonFile
	// names are those of the fields that have been seen, as far as there is room for them.
	names map[string]bool
	// fields counts those that are remembered.
	fields int
	// stray is the first field with a prefix that was not read.
	stray string
	// routeArrays counts the objects with an array of routes.
	routeArrays int
	// namedUpTo is the index after the last route whose table a field has named.
	namedUpTo int
	// hasPreference is set if some field may outrank the metric.
	hasPreference bool
	rows          jsonRows
	// objects are reused, by depth.
	objects [deepest]jsonObject
}

const deepest = 32

// A jsonObject is what is known of one so far. Its texts are empty where it has no such field.
type jsonObject struct {
	// own is what its fields say, and nested what those objects inside it say that hold no route.
	own, nested statement
	// address is one that waits for a length.
	address, length, first, last, name                        []byte
	lengthField                                               string
	hasPrefix, isNetwork, lacksLength, hasRoutes, hasOwnRoute bool
	// numberField is one with a whole number that is not read.
	numberField string
}

func (j *jsonList) reset(o *jsonObject) *jsonObject {
	*o = jsonObject{own: o.own, nested: o.nested, address: o.address[:0], length: o.length[:0], first: o.first[:0], last: o.last[:0]}
	o.own.reset(firstConditionCell + len(j.Where))
	o.nested.reset(firstConditionCell + len(j.Where))
	return o
}

func (f *jsonFile) readList() error {
	j := &jsonList{jsonFile: f, names: make(map[string]bool), rows: newJSONRows(firstConditionCell + len(f.Where))}
	f.isList = true
	root := j.newField("prefixes", new(jsonField))
	for outside := new(jsonObject); ; {
		if err := j.readValue(root, j.reset(outside), true, 0); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
	}
	without, err := j.settle()
	if err != nil {
		return err
	}
	total, known := f.listings.Len(), someOf(slices.Sorted(maps.Keys(j.names)))
	for _, c := range f.Where {
		if textio.IndexOfColumn(slices.Collect(maps.Keys(j.names)), c.Column) < 0 {
			return fmt.Errorf("--where names no field: %q; there are [%s]", c.Column, known)
		}
	}
	switch {
	case total == 0 && j.stray != "":
		return fmt.Errorf(`this JSON has no field such as "prefix" or "cidr", and %s is not taken for one; %s`, quote(j.stray), asList)
	case f.Hop == "" && without == total:
		f.unreadFields = root.varying()
	case f.Hop == "" || f.Hop == hopNone || without == 0:
	case without == total:
		return fmt.Errorf("--hop %s names no field beside the prefixes; there are [%s]", f.Hop, known)
	default:
		f.Warn(fmt.Sprintf("%s: %d of %d prefixes have no %s, and so no hop", f.name, without, total, quote(f.Hop)))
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
		return cmp.Or(err, j.readObject(field, in, depth))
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

func (j *jsonList) readObject(of *jsonField, in *jsonObject, depth int) error {
	o, start := j.reset(&j.objects[depth]), j.listings.Len()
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
	if err := j.addFromParts(o, start); err != nil {
		return err
	}
	if j.listings.Len() == start {
		in.nested.add(&o.own)
		in.nested.add(&o.nested)
		return nil
	}
	return j.endObject(o, start)
}

func (j *jsonList) readText(text []byte, field *jsonField, in *jsonObject, isItem bool) error {
	for _, i := range field.conditions {
		passes, err := j.Where[i].Admits(text)
		if in.own.isDropped = in.own.isDropped || !passes; err != nil {
			return err
		}
		in.own.say(firstConditionCell+i, []byte("met"))
	}
	switch role := field.role; {
	case len(text) == 0:
	case role == givesCell && field.cell == forwardingCell:
		in.own.say(forwardingCell, slices.Concat([]byte(field.name+"="), text))
	case role == givesCell:
		in.own.say(field.cell, text)
	case role == givesLength, role == givesPrefix && !isItem && (isMask(text) || !bytes.ContainsAny(bytes.TrimSuffix(text, []byte(".0")), ".:/")):
		in.length, in.lengthField = append(in.length[:0], text...), field.name
	case role == givesPrefix && !isItem && len(in.address) == 0 && bytes.IndexByte(text, '/') < 0:
		in.address, in.isNetwork = append(in.address, text...), field.isNetwork
	case role == givesPrefix && (bytes.ContainsAny(text, ".:/") || field.surelyPrefix):
		in.hasPrefix = in.hasPrefix || !isItem && bytes.IndexByte(text, '/') >= 0
		p, err := ParsePrefix(text)
		return j.addListed(in, p, text, err)
	case role == givesFirst:
		in.first = append(in.first[:0], text...)
	case role == givesLast:
		in.last = append(in.last[:0], text...)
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
		if field.conditions == nil && in.own.doubt == nil {
			in.own.doubt = field.unread.See(text)
		}
	}
	return nil
}

func (j *jsonList) addListed(of *jsonObject, p netip.Prefix, text []byte, err error) error {
	if of.hasOwnRoute = true; err != nil {
		return err
	}
	return j.add(route{prefix: AsListed(p, text), line: j.line()})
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
		return j.addListed(o, p, text, err)
	case len(o.last) > 0 && j.listings.Len() == start && isAddr(string(o.first)):
		prefixes, err := parseRange(o.first, o.last, false)
		for i := 0; i < len(prefixes) && err == nil; i++ {
			err = j.addListed(o, prefixes[i], o.first, nil)
		}
		return err
	case o.lengthField == "prefix" && (j.bits || isBits && start == 0):
		j.bits = true
		p, err := ParseBits(o.length)
		return j.addListed(o, p, []byte("["), err)
	case strings.Contains(strings.ToLower(o.lengthField), "prefix") && j.listings.Len() == start:
		_, err := ParsePrefix(o.length)
		return err
	}
	return nil
}

// endObject applies an object's fields to its routes, which are those from start on.
func (j *jsonList) endObject(o *jsonObject, start int) error {
	if o.hasOwnRoute {
		o.own.add(&o.nested)
	}
	if o.own.isDropped {
		j.dropFrom(start)
		return nil
	}
	if len(o.own.cells[tableCell]) > 0 {
		j.namedUpTo = j.listings.Len()
	}
	if o.hasRoutes && j.namedUpTo <= start {
		j.routeArrays++
		o.own.say(arrayCell, []byte(cmp.Or(string(o.name), strconv.Itoa(j.routeArrays))))
	}
	var row, completed uint32
	for i := start; i < j.listings.Len(); i++ {
		l := j.listings.At(i)
		if i == start || l.hop != row {
			row, completed = l.hop, j.rows.completed(l.hop, o.own.cells)
		}
		l.hop = completed
		j.listings.Set(i, l)
	}
	return o.own.doubt
}
