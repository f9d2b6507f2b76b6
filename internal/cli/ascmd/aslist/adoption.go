package aslist

import (
	"bytes"
	"fmt"
	"net/netip"
	"regexp"

	"github.com/routebench/routebench/internal/base/textio"
)

// A table of operators may list those that do not adopt a filter too. Where a column says yes or no, that decides. Where
// one gives a score, only the user can say how much is enough.

var (
	filterName = regexp.MustCompile(`^(rov|aspa|otc)$`)
	statusName = regexp.MustCompile(`^(rov|rpki|adoption)?(status|adopt(s|ed|er|ing)|enabled|deployed|filter(s|ing)|safe)$`)
	scoreName  = regexp.MustCompile(`score|ratio$|rate$|percent|pct|%|share|fraction|confidence|rov$|^rov|rpki|aspa|otc|valid|filter|protect|deploy|adopt`)
	// plainName is of a column that says nothing about adoption, though it may hold a 0, or NO for Norway.
	plainName = regexp.MustCompile(`^(rank|id|index|cone|customers|peers|providers|degree|prefixes|addresses|cc|country(code)?)$`)

	adopting    = regexp.MustCompile(`(?i)^(safe|y|yes|true|1|on|enabled|active|deployed|adopt(s|ed|er|ing)|filter(s|ing))$`)
	notAdopting = regexp.MustCompile(`(?i)^(|-|unsafe|n|no|false|0|off|disabled|inactive|none|unknown|planned|started|partial.*|not .*)$`)
)

// An adoption says which rows of a sheet count.
type adoption struct {
	sheet *textio.Sheet
	// status is the column that decides, or textio.None. line is the header's.
	status, line, rows int
	others             []profile
}

// A profile is what a column that is not read has held so far.
type profile struct {
	column int
	first  []byte
	varies bool
	// hasText is set by a cell that is neither a number nor a verdict. saysNo by a zero or a no, and hasShare by a fraction.
	hasText, saysNo, hasShare bool
}

// newAdoption prefers a column that has the flag's own name, such as "rov", to one such as "status". If the user has
// picked the rows, no other column is doubted.
func newAdoption(s *textio.Sheet, flag string, isPicked bool) *adoption {
	a := &adoption{sheet: s, status: textio.None, line: s.Number}
	isFilter := filterName.MatchString(flag)
	if isFilter {
		a.status = s.TakeNamed(regexp.MustCompile("^"+flag+"$"), nil)
	}
	if a.status == textio.None {
		a.status = s.TakeNamed(statusName, nil)
	}
	if !isFilter || isPicked || a.status != textio.None {
		return a
	}
	for _, column := range s.Rest() {
		if plainName.MatchString(textio.Simplified(s.Name(column))) {
			continue
		}
		a.others = append(a.others, profile{column: column})
		if s.Holds(column, isPrefix) {
			s.Refuse("these rows are about prefixes, like a validator's ROAs (VRPs). They list who signs or announces one, and not who adopts --" + flag)
		}
	}
	return a
}

func isPrefix(cell []byte) bool {
	_, err := netip.ParsePrefix(string(cell))
	return err == nil
}

// admits reports whether the current row counts.
func (a *adoption) admits() (bool, error) {
	a.rows++
	for i := range a.others {
		a.others[i].see(a.sheet.Cell(a.others[i].column))
	}
	word := a.sheet.Cell(a.status)
	if a.status == textio.None || adopting.Match(word) {
		return true, nil
	}
	if notAdopting.Match(word) {
		return false, nil
	}
	return false, fmt.Errorf("the column %q says %s, which is neither yes nor no; %s", a.sheet.Name(a.status), textio.Quote(word), howToPick(a.sheet.Name(a.status)))
}

func howToPick(column string) string {
	return fmt.Sprintf("say which rows count, as in --where '%[1]s>0' or --where '%[1]s=VALUE', or --where '%[1]s=*' for all", column)
}

func (p *profile) see(cell []byte) {
	if p.first == nil {
		p.first = append([]byte{}, cell...)
	}
	p.varies = p.varies || !bytes.Equal(cell, p.first)
	if len(cell) == 0 || p.hasText {
		return
	}
	x, isNumber := textio.Number(cell)
	p.saysNo = p.saysNo || isNumber && x == 0 || !isNumber && notAdopting.Match(cell)
	p.hasShare = p.hasShare || isNumber && bytes.ContainsAny(cell, ".,%")
	p.hasText = !isNumber && !adopting.Match(cell) && !notAdopting.Match(cell)
}

// conclude refuses a table in which some column may measure adoption, once it has seen all rows.
func (a *adoption) conclude(adopters int) error {
	s := a.sheet
	for _, p := range a.others {
		name := s.Name(p.column)
		if p.varies && scoreName.MatchString(textio.Simplified(name)) || !p.hasText && (p.saysNo || p.varies && p.hasShare) {
			s.Refuse(fmt.Sprintf("the column %q may say who adopts and who does not; %s", name, howToPick(name)))
		}
	}
	switch {
	case a.status == textio.None || a.rows == 0:
	case adopters == 0:
		return s.ErrorAt(a.line, fmt.Errorf("by the column %q, none of the %d rows counts", s.Name(a.status), a.rows))
	default:
		s.Warn(a.line, fmt.Sprintf("the column %q decides: %d of %d rows count", s.Name(a.status), adopters, a.rows))
	}
	return nil
}
