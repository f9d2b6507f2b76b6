package tablefile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// A path is the text of one next hop in "show ip route". The words are those of IOS, of Arista's EOS, and of FRR's
// lib/nexthop.c.
type path struct {
	codes string
	words []string
	line  int
}

var (
	distance = regexp.MustCompile(`(?i)^(\[[a-z]+\])?\[\d+(/\d+)?\]$`)
	uptime   = regexp.MustCompile(`(?i)^(\d+:\d\d:\d\d|(\d+[ywdhm])+|never)$`)
)

func isDistance(word string) bool { return word[0] == '[' && distance.MatchString(word) }

func isUptime(word string) bool {
	return (word[0] <= '9' || word[0]|0x20 == 'n') && uptime.MatchString(word)
}

// routeWays are what a route's paths come to.
type routeWays struct {
	ways                    []way
	anyUnusable, overridden bool
	// onlyFor names the packets that the route is for, unless that is all.
	onlyFor string
}

// readPaths parses the pending route's paths, and keeps those that forward packets.
func (s *showRoute) readPaths() (found routeWays, err error) {
	var behaviour string // of an SRv6 endpoint, which comes before its paths
	for _, p := range s.paths {
		r := pathReader{showRoute: s, routeWays: &found, words: p.words, line: p.line, way: way{encapsulation: behaviour}}
		for len(r.words) > 0 {
			if err := r.readWord(); err != nil {
				return found, errorIn(p.line, err)
			}
		}
		isNowhere := !r.gateway.IsValid() && r.device == "" && r.encapsulation == "" && !r.drops
		if isNowhere { // as in "via ::"
			r.device = "local"
		}
		switch {
		case r.isBehaviour && !r.hasVia:
			behaviour = r.encapsulation
		case isNowhere && !r.hasVia:
		case r.unusable, s.marksFIB && !isInstalled(p.codes, r.isIndirect):
			found.anyUnusable = true
		default:
			found.ways = append(found.ways, r.way)
		}
	}
	return found, nil
}

// isInstalled reads FRR's mark of a path. Where hardware traps it, fails to offload it or lags behind, a letter hides the
// star, but the kernel has it all the same.
func isInstalled(codes string, isIndirect bool) bool {
	mark := codes[strings.LastIndex(codes, ">")+1:]
	return strings.Contains(codes, "*") || !isIndirect && (mark == "t" || mark == "o" || mark == "d")
}

// A pathReader goes through one path from left to right. The dialects order its parts differently, so there is no grammar:
// each keyword takes its own arguments, and any other word is told by its shape.
type pathReader struct {
	*showRoute
	*routeWays
	way
	words []string // those that are left
	line  int

	hasVia, hasDistance, unusable, isBehaviour bool
	// isIndirect is set if other paths say where this one leads.
	isIndirect bool
}

func (r *pathReader) take() (word string) {
	if len(r.words) > 0 {
		word, r.words = r.words[0], r.words[1:]
	}
	return word
}

// takeIf takes the next word if it is one of some.
func (r *pathReader) takeIf(words ...string) bool {
	found := len(r.words) > 0 && is(r.words[0], words...)
	if found {
		r.take()
	}
	return found
}

// takePhrase takes the words up to the next that is surely no part of a free text.
func (r *pathReader) takePhrase() string {
	end := slices.IndexFunc(r.words, func(word string) bool {
		return isUptime(word) || isDistance(word) || is(word, "weight", "seg6", "backup")
	})
	if end < 0 {
		end = len(r.words)
	}
	phrase := strings.Join(r.words[:end], ":")
	r.words = r.words[end:]
	return phrase
}

func (r *pathReader) readWord() error {
	word := r.take()
	if r.hasMask && r.device == "" && len(r.words) == 0 && is(word, "backup", "inactive") { // an ASA's line ends with a device's free name
		r.device = word
		return nil
	}
	switch lowered := strings.ToLower(word); lowered {
	case "is": // the words of these phrases could also name a device
		for r.takeIf("a", "summary", "possibly", "down", "routing") {
			continue
		}
	case "connected":
		if r.takeIf("by") {
			r.takeIf("vpn")
		}
	case "directly", "indirectly", "onlink", "receive", "linkdown", "(advertised)", "local-interface", ")":
	case "via":
		r.hasVia = true
		return r.readGateway()
	case "src", "rmapsrc", "tag", "cost", "age":
		r.take()
	case "res": // "res via PREFIX (GROUP)" says how the gateway was found
		r.takeIf("via")
		if r.take(); len(r.words) > 0 && isGroup(r.words[0]) {
			r.take()
		}
	case "backup": // FRR's lists the numbers of the paths that stand by
		r.unusable = r.unusable || len(r.words) == 0 || r.words[0][0] > '9'
		for len(r.words) > 0 && strings.Trim(r.words[0], "0123456789,") == "" {
			r.take()
		}
	case "weight":
		r.weight = r.take()
	case "inactive", "(!)":
		r.unusable = true
	case "(recursive)", "(dup)":
		r.isIndirect = true
	case "unreachable":
		r.drops = true
	case "from":
		r.take()
		r.onlyFor = "some sources (from)"
	case "tunneled":
		r.onlyFor = "traffic out of a VPN (tunneled)"
	case "label":
		r.encapsulate("mpls:" + r.take())
	case "vni":
		r.encapsulate("vni:" + r.take())
	case "router-mac":
		r.unshown += " " + r.take()
	case "seg6", "seg6local", "sr-te", "encap":
		r.encapsulate(lowered + ":" + r.takePhrase())
	case "srv6":
		r.isBehaviour = r.takeIf("endpoint")
		r.encapsulate("srv6:" + r.takePhrase())
	default:
		return r.readValue(word, lowered)
	}
	return nil
}

// readGateway takes what follows "via". A word that is no address stays, to be read as the device.
func (r *pathReader) readGateway() error {
	r.takeIf("vtep")
	if len(r.words) == 0 {
		return errors.New(`nothing follows "via"; the file may be cut off`)
	}
	word := r.words[0]
	address, _, isPrefix := strings.Cut(word, "/")
	switch {
	case r.setGateway(word, r.pending.table), isPrefix && r.setGateway(address, r.pending.table):
		r.take()
	case word[0] <= '9', strings.Contains(word, "::"):
		return fmt.Errorf("%s is not an IP address", quote(word))
	case r.hasMask:
		return needsAddress(word)
	}
	return nil
}

// isGroup accepts a number in brackets, which names a next-hop group.
func isGroup(word string) bool {
	return len(word) > 2 && word[0] == '(' && strings.Trim(word[1:], "0123456789") == ")"
}

// readValue takes a word that is no keyword.
func (r *pathReader) readValue(word, lowered string) error {
	switch {
	case strings.HasPrefix(lowered, "[nho]"): // an override takes the place of the paths above
		r.ways, r.overridden = nil, true
	case strings.HasPrefix(lowered, "[rpr]"): // a repair path stands by
		r.unusable = true
	case isDistance(word) && (!r.hasDistance || !r.hasVia), isUptime(word):
		r.hasDistance = r.hasDistance || word[0] == '['
	case strings.HasPrefix(lowered, "null0"):
		r.drops = true
	case isGroup(word) && !r.gateway.IsValid():
	case word[0] == '(':
		r.readRemark(word)
	case prefixText.MatchString(word):
		return fmt.Errorf("%s starts another route in the same line", quote(word))
	case !r.gateway.IsValid() && r.setGateway(word, r.pending.table):
	case r.device == "" && word[0] != '[':
		r.device, _, _ = strings.Cut(word, "%")
	case is(word, "static", "dynamic") && r.takeIf("interface"): // Arista describes the tunnel that the device is
		r.words = nil
	default:
		r.doubt(word)
	}
	return nil
}

// doubt warns of an unknown word, and makes it a part of the hop, so that paths which differ only there stay apart.
func (r *pathReader) doubt(word string) {
	r.unknownWord(r.line, word)
	r.unshown += " " + word
}

// readRemark takes what is in brackets.
func (r *pathReader) readRemark(first string) {
	text := first
	for !strings.HasSuffix(text, ")") && len(r.words) > 0 {
		text += " " + r.take()
	}
	words := strings.Fields(strings.Trim(text, "()"))
	switch last := len(words) - 1; {
	case r.drops, last == 2 && is(words[0], "source"): // how it drops, or the VRF that it was learned in
	case last == 0, last > 0 && is(words[last-1], "vrf"):
		r.leakInto(words[last], r.pending.table)
	case last > 0 && is(words[0], "recursive"): // the path that the gateway resolves to
		r.words = append(words[1:], r.words...)
	default:
		r.doubt(text)
	}
}
