package tablefile

import (
	"cmp"
	"fmt"
	"net/netip"
	"regexp"
	"slices"
	"strings"
)

// This reads "route -n" and "netstat -rn" of Linux's net-tools, the BSDs and macOS.
//
//	Linux, IPv4   Destination Gateway Genmask Flags Metric Ref Use Iface
//	Linux, IPv6   Destination Next Hop Flag Met Ref Use If
//	BSD           Destination Gateway Flags … Netif

var (
	netstatTitle = regexp.MustCompile(`^(kernel ip(v6)? routing (table|cache)|routing tables( \(fib: \d+\))?|internet6?:)$`)
	netstatHead  = regexp.MustCompile(`^destination (gateway (genmask|flags)|next hop flags?) `)
	flagLetters  = regexp.MustCompile(`^([Uu][A-Za-z0-9]{0,9}|![A-Za-z]*)$`)
	// bsdFlags is stricter, for a line without its header.
	bsdFlags = regexp.MustCompile(`^U[GHSCLRBWDMmcIirbgdlnhPY123]*$`)
)

func marksNetstat(l *line) bool {
	words := l.words()
	if netstatTitle.MatchString(l.lowered()) || netstatHead.MatchString(l.lowered()) {
		return true
	}
	if len(words) < 4 || !isAddr(words[1]) && !strings.HasPrefix(words[1], "link#") && !is(words[1], "*", "-") && !is(words[0], "default") {
		return false
	}
	linux := len(words) >= 8 && isAddr(words[2]) && flagLetters.MatchString(words[3])
	// Two capitals that start with U may be a country.
	bsd := bsdFlags.MatchString(words[2]) && (is(words[0], "default") || len(words[2]) > 2 || !isAddr(words[1]) || !isAddr(words[0]))
	return linux || bsd && !is(words[1], keys...)
}

type netstat struct {
	*reader
	columns []string // in lower case, with one word for each
	// family is an address of the current section's, if that is known.
	family netip.Addr
	inIP   bool
	table  string
}

func readNetstat(r *reader) error {
	n := netstat{reader: r, inIP: true}
	for r.next() {
		var err error
		switch words, lowered := r.words(), r.lowered(); {
		case netstatHead.MatchString(lowered):
			n.readHeader(lowered)
		case netstatTitle.MatchString(lowered), len(words) == 1 && strings.HasSuffix(lowered, ":"):
			n.startSection(lowered)
		case strings.Trim(lowered, "- ") == "":
		case !n.inIP:
			r.leaveOut(r.number, "that is in no IP routing table")
		case len(words) >= 4 && (flagLetters.MatchString(words[2]) || flagLetters.MatchString(words[3]) || r.holdsAddress()):
			err = n.readRoute(words)
		default:
			err = r.skipProse("route or netstat")
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (n *netstat) startSection(title string) {
	n.inIP = netstatTitle.MatchString(title) && !strings.HasSuffix(title, "cache")
	n.columns, n.family = nil, netip.Addr{}
	if fib, ok := strings.CutPrefix(title, "routing tables"); ok { // FreeBSD's first is the main one
		n.table = strings.TrimLeft(strings.Trim(fib, " (fib:)"), "0")
		if n.Table == "0" {
			n.Table = mainTable
		}
	}
	switch title {
	case "internet:":
		n.family = netip.IPv4Unspecified()
	case "internet6:":
		n.family = netip.IPv6Unspecified()
	}
}

func (n *netstat) readHeader(lowered string) {
	n.startListing()
	n.columns = strings.Fields(strings.Replace(lowered, "next hop", "nexthop", 1))
	if n.columns[1] == "nexthop" {
		n.family = netip.IPv6Unspecified()
		n.remark("merged", n.number, func() string {
			return `this form mixes all of Linux's IPv6 tables, and hides source prefixes; "ip -6 route" shows them apart`
		})
	}
}

func (n *netstat) column(words []string, names ...string) string {
	if i := slices.IndexFunc(n.columns, func(name string) bool { return slices.Contains(names, name) }); i >= 0 && i < len(words) {
		return words[i]
	}
	return ""
}

func (n *netstat) readRoute(words []string) (err error) {
	if mtu := slices.Index(n.columns, "mtu"); mtu >= 0 && mtu+1 < len(words) && is(words[mtu+1], "L") { // OpenBSD's mark for a locked one
		words = slices.Delete(words, mtu+1, mtu+2)
	}
	r, flags, device := route{line: n.number, table: n.table}, words[2], ""
	linux6 := slices.Contains(n.columns, "nexthop") ||
		n.columns == nil && len(words) == 7 && strings.Contains(words[0], ":") && strings.Contains(words[1], ":")
	linux4 := isAddr(words[2])
	if linux4 {
		flags = words[3]
	}
	if linux4 || linux6 {
		flags, device = strings.ToUpper(flags), cmp.Or(n.column(words, "iface", "if"), words[min(len(words)-1, 7)])
	} else if i := slices.IndexFunc(words[3:], func(word string) bool { return word[0] >= 'A' && len(word) > 1 }); i >= 0 {
		device = words[3+i]
	}
	if flags == strings.ToLower(flags) { // the whole file was saved so
		flags = strings.ToUpper(flags)
	}
	if len(words) < len(n.columns)-1 || len(words) < 8 && linux4 || device == "" {
		return fmt.Errorf("%s lacks some of its columns", quote(strings.Join(words, " ")))
	}

	w := way{device: device}
	dropping := strings.Contains(flags, "!") || is(device, "*", "-") || !linux4 && !linux6 && strings.ContainsAny(flags, "RB")
	gateway, gatewayErr := ParseAddr([]byte(strings.Trim(words[1], "[]")))
	if strings.Contains(flags, "G") && !dropping && !strings.HasPrefix(words[1], "link#") && !gateway.IsUnspecified() {
		if gatewayErr != nil {
			return needsNumbers(words[1])
		}
		w.gateway = gateway
	}
	if r.prefix, err = n.destination(words, flags, gateway, linux4); err != nil {
		return err
	}
	if metric := n.column(words, "metric", "met", "prio"); metric != "" {
		r.rank, err = parseMetric(metric)
	} else if linux6 {
		r.rank, err = parseMetric(words[3])
	}

	h := w.hop()
	switch {
	case err != nil:
		return err
	case dropping:
		h = hop{name: Drop}
	case !strings.Contains(flags, "U"):
		n.leaveOut(n.number, "that is down")
		return nil
	case !linux4 && !linux6 && strings.Contains(flags, "I"):
		n.leaveOut(n.number, "that serves only sockets bound to its interface (flag I)")
		return nil
	}
	if !linux4 && !linux6 && strings.Contains(flags, "P") { // one way of several, each on a line of its own
		h.unshown += r.prefix.String()
	}
	r.hop = n.hopNumber(h)
	return n.add(r)
}

func needsNumbers(name string) error {
	return fmt.Errorf("%s is no address; if it is a name, run the command with -n", quote(name))
}

func (n *netstat) destination(words []string, flags string, gateway netip.Addr, hasMask bool) (netip.Prefix, error) {
	address, length, hasLength := strings.Cut(words[0], "/")
	if is(address, "default") {
		if hasMask {
			return everything(netip.IPv4Unspecified()), nil
		}
		return everything(cmp.Or(n.family, gateway, netip.IPv4Unspecified())), nil
	}
	// BSD leaves out the bytes past a network's mask: 192.168.1 is a /24, and 127 a /8.
	if octets := strings.Count(address, ".") + 1; octets < 4 && !hasMask && strings.Trim(address, "0123456789.") == "" {
		address += strings.Repeat(".0", 4-octets)
		if !hasLength {
			length, hasLength = fmt.Sprint(8*octets), true
		}
	}
	a, err := ParseAddr([]byte(strings.Trim(address, "[]")))
	switch {
	case err != nil:
		return netip.Prefix{}, needsNumbers(words[0])
	case hasMask:
		return withMask(a, []byte(words[2]))
	case hasLength && n.family.Is6(): // net-tools shows ::ffff:0.0.0.0/96 as 0.0.0.0/96
		return withBits(netip.AddrFrom16(a.As16()), []byte(length))
	case hasLength:
		return withBits(a, []byte(length))
	case !strings.Contains(flags, "H") && a.IsUnspecified():
		return everything(a), nil
	case !strings.Contains(flags, "H"):
		return netip.Prefix{}, fmt.Errorf("%v has no length, and its flags do not make it a host; if the column is cut short, add -W", a)
	}
	return netip.PrefixFrom(a, a.BitLen()), nil
}
