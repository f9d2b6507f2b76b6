package aslist

import (
	"fmt"
	"regexp"

	"github.com/routebench/routebench/internal/base/textio"
)

// A table of operators may list those that do not adopt a filter too, and say so in a column.
var (
	statusColumn = regexp.MustCompile(`(?i)^((rov|rpki|adoption)[ _-]?)?(status|adopt(s|ed|er|ing)|enabled|deployed|filter(s|ing)|safe)\??$`)
	filterColumn = regexp.MustCompile(`(?i)^(rov|aspa|otc)$`)
	adopting     = regexp.MustCompile(`(?i)^(safe|y|yes|true|1|on|enabled|active|deployed|adopt(s|ed|er|ing)|filter(s|ing))$`)
	notAdopting  = regexp.MustCompile(`(?i)^(|-|unsafe|n|no|false|0|off|disabled|inactive|none|unknown|planned|started|partial.*|not .*)$`)
)

// A status is the column that says which rows count.
type status struct {
	column, line int
	name         string
	rows         int
}

// statusFor reads a header. A column that has the list's own name, such as "rov", comes before one such as "status".
func (s *sheet) statusFor(list string) *status {
	column := s.columnNamed(regexp.MustCompile(`(?i)^` + regexp.QuoteMeta(list) + `$`))
	if column < 0 || !filterColumn.MatchString(list) {
		column = s.columnNamed(statusColumn)
	}
	if column >= 0 {
		return &status{column: column, line: s.Number(), name: textio.Quote(s.Fields[column])}
	}
	if other := s.columnNamed(filterColumn); other >= 0 {
		s.Warn(s.Number(), fmt.Sprintf("the column %s is not about --%s, so every row counts", textio.Quote(s.Fields[other]), list))
	}
	return nil
}

func (st *status) admits(s *sheet) (bool, error) {
	if st == nil {
		return true, nil
	}
	st.rows++
	word, err := s.cell(st.column)
	if err != nil || adopting.Match(word) || notAdopting.Match(word) {
		return adopting.Match(word), err
	}
	return false, s.Error(fmt.Errorf("the column %s says %s, which is not understood; write yes or no, or remove the column to count every row",
		st.name, textio.Quote(word)))
}
