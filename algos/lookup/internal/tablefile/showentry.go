package tablefile

import (
	"regexp"
	"strings"
)

// Asked for an address or for "detail", IOS, IOS XR and the ASA print an entry of many lines for each route:
//
//	Routing entry for 10.6.0.0/16
//	  Known via "ospf 1", distance 110, metric 20, type intra area
//	  Routing Descriptor Blocks:
//	  * 192.0.2.1, from 198.51.100.1, 12:54:53 ago, via Serial0
//	      Route metric is 20, traffic share count is 1
//
// Each of its paths is put into the words of the brief form, so that both forms are read by the same rules. The star
// marks only which path the router's own next packet takes.

var (
	entryStart = regexp.MustCompile(`^routing entry for \S+( 255\S+| 0\.0\.0\.0)?( supernet)?$`)
	entryPaths = regexp.MustCompile(`^routing (descriptor blocks|paths):?$`)
	// entryAside starts the lines that cannot change where a route leads.
	entryAside = regexp.MustCompile(`^(known via|tag |installed |last updated? |redistributing via|advertised by|sr incoming label|route count|` +
		`route (metric|tag|version|priority)|as hops|from |opaque_ptr|mpls flags|repair (path|node)|total delay|reliability |loading |` +
		`no advertising protos|redist advertisers|\S+ \(protoid=|extended communities|nhid:|path grouping id|(no )?local label|download priority|` +
		`.*: (none|not set)$)`)

	entryShare = regexp.MustCompile(`traffic share count is (\d+)$`)
	entryLabel = regexp.MustCompile(`^(?:mpls )?label: (?:0x[\da-f]+ \((\d+)\)|(\d+))$`)
	entrySIDs  = regexp.MustCompile(`^srv6 headend: .*sid-list \{(.*)\}$`)
	entryVRF   = regexp.MustCompile(`(?i)^nexthop in vrf: "?([^" ]+)`)
)

// An entryPart is how far into an entry the reader is.
type entryPart uint8

const (
	outsideEntry entryPart = iota
	inEntryHead
	inEntryPaths
)

func (s *showRoute) startEntry(words []string) error {
	const noCodes = "-"
	destination := words[3:] // after "Routing entry for"
	if err := s.startRoute(noCodes, destination); err != nil {
		return err
	}
	s.part, s.paths[0].words = inEntryHead, nil
	return nil
}

// readEntryLine reports whether a line belongs to the entry above it.
func (s *showRoute) readEntryLine(words []string) bool {
	lowered, last := s.lowered(), &s.paths[len(s.paths)-1]
	if words[0] == "*" && len(words) > 1 {
		words = words[1:]
	}
	address, _, _ := strings.Cut(words[0], "%")
	share, label := entryShare.FindStringSubmatch(lowered), entryLabel.FindStringSubmatch(lowered)
	sids, vrf := entrySIDs.FindStringSubmatch(lowered), entryVRF.FindStringSubmatch(strings.Join(words, " "))
	switch {
	case entryPaths.MatchString(lowered):
		s.part = inEntryPaths
	case s.part == inEntryHead:
		if strings.HasPrefix(strings.ReplaceAll(lowered, `"`, ""), "known via local ") {
			s.codes = "L"
		}
		return entryAside.MatchString(lowered)
	case isAddr(address):
		s.paths = append(s.paths, path{words: append([]string{"via"}, briefWords(words)...), line: s.number})
	case is(words[0], "directly", "receive"):
		s.paths = append(s.paths, path{words: briefWords(words), line: s.number})
	case share != nil:
		last.words = append(last.words, "weight", share[1])
	case label != nil:
		last.words = append(last.words, "label", label[1]+label[2])
	case sids != nil:
		last.words = append(last.words, "seg6", strings.ReplaceAll(sids[1], " ", "/"))
	case vrf != nil:
		last.words = append(last.words, "(vrf", vrf[1]+")")
	default:
		return entryAside.MatchString(lowered)
	}
	return true
}

// briefWords drops from a path's line what the brief form does not print.
func briefWords(words []string) (brief []string) {
	for i := 0; i < len(words); i++ {
		switch word := words[i]; {
		case is(word, "from", "ecmp-backup"): // the router that announced it, or the kind of repair that it also serves for
			i++
		case is(word, "backup"):
			return append(brief, "inactive")
		case !is(word, "via", "ago", "protected", "bgp", "external", "multi", "path", "merge-labels", "prefer-non-rib-labels"):
			brief = append(brief, word)
		}
	}
	return brief
}
