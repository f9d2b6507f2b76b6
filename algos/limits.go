package algos

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Limits are what an implementation assumes of its inputs. The checker keeps its cases
// within them, workloads beyond them are left out, and every verdict names them. The
// zero Limits assume nothing. A problem ignores those that do not concern it.
type Limits struct {
	// IPv4Only and IPv6Only keep prefixes and addresses to one family.
	IPv4Only, IPv6Only bool
	// NoMapped rules out IPv4-mapped prefixes and addresses, such as ::ffff:10.0.0.1.
	NoMapped bool
	// NoZones rules out addresses with a zone, such as fe80::1%eth0.
	NoZones bool
	// NoDefaultRoute rules out prefixes of length zero.
	NoDefaultRoute bool
	// MaxHop, if not zero, is the greatest next hop.
	MaxHop uint32
	// MaxASN, if not zero, is the greatest AS number. AS 0 is then ruled out too.
	MaxASN uint32
	// DenseASNs numbers a graph's n ASes from 1 to n.
	DenseASNs bool
	// MaxDepth, if not zero, is the most links in a chain of providers.
	MaxDepth uint32
	// MaxSize, if not zero, is the most ASes in a graph or an alliance, or routes in a table.
	MaxSize uint32
}

// A limit is one field of Limits by its name: either a flag or a bound.
type limit struct {
	name  string
	flag  *bool
	bound *uint32
}

func (l *Limits) fields() []limit {
	return []limit{
		{name: "ipv4", flag: &l.IPv4Only},
		{name: "ipv6", flag: &l.IPv6Only},
		{name: "no-mapped", flag: &l.NoMapped},
		{name: "no-zones", flag: &l.NoZones},
		{name: "no-default-route", flag: &l.NoDefaultRoute},
		{name: "max-hop", bound: &l.MaxHop},
		{name: "max-asn", bound: &l.MaxASN},
		{name: "dense-asns", flag: &l.DenseASNs},
		{name: "max-depth", bound: &l.MaxDepth},
		{name: "max-size", bound: &l.MaxSize},
	}
}

// String lists the limits as Set takes them, such as "ipv4,max-hop=255".
func (l Limits) String() string {
	var parts []string
	for _, f := range l.fields() {
		switch {
		case f.flag != nil && *f.flag:
			parts = append(parts, f.name)
		case f.bound != nil && *f.bound != 0:
			parts = append(parts, fmt.Sprintf("%s=%d", f.name, *f.bound))
		}
	}
	return strings.Join(parts, ",")
}

// Set adds the limits in a list such as "ipv4,max-hop=255". With String it makes a flag.Value.
func (l *Limits) Set(list string) error {
	fields := l.fields()
	for part := range strings.SplitSeq(list, ",") {
		name, value, hasValue := strings.Cut(strings.ToLower(strings.TrimSpace(part)), "=")
		i := slices.IndexFunc(fields, func(f limit) bool { return f.name == name && hasValue == (f.bound != nil) })
		if i < 0 {
			return fmt.Errorf("no limit %q; there are %s", part, limitNames(fields))
		}
		if !hasValue {
			*fields[i].flag = true
			continue
		}
		bound, err := strconv.ParseUint(value, 10, 32)
		if err != nil || bound == 0 {
			return fmt.Errorf("%s is a whole number from 1 to 4294967295, not %q", name, value)
		}
		*fields[i].bound = uint32(bound)
	}
	if l.IPv4Only && l.IPv6Only {
		return fmt.Errorf("the limits ipv4 and ipv6 rule each other out")
	}
	return nil
}

func limitNames(fields []limit) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
		if f.bound != nil {
			names[i] += "=N"
		}
	}
	return strings.Join(names, ", ")
}

// LimitsOf is the inverse of String.
func LimitsOf(text string) (l Limits) {
	_ = l.Set(text) // which fails for no limits, and leaves it so
	return l
}
