package tablefile

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// These match a column's or a JSON field's name, once that is simplified.
var (
	prefixName = regexp.MustCompile(`^((ip|ipv4|ipv6|address|destination|dest|dst|network|route)?(prefix(es)?|cidrs?|cidrblock|subnet)|` +
		`network|netblock|destination|dest|route|(ip)?range)$`)
	addressName = regexp.MustCompile(`^((ip|ipv4|ipv6|network)?address(es)?|ip)$`)
	lengthName  = regexp.MustCompile(`^((prefix|mask)?len(gth)?|(net|subnet|gen)?mask)$`)
	firstName   = regexp.MustCompile(`^((ip|range|iprange)?(first|start|from|begin)|(first|start|from|begin)(ip|address))$`)
	lastName    = regexp.MustCompile(`^((ip|range|iprange)?(last|end|to)|(last|end|to)(ip|address))$`)
	hopName     = regexp.MustCompile(`^((next)?hop(ip|address|ipaddress)?|gateway|gw|via)$`)
	tableColumn = regexp.MustCompile(`^(vrf(name)?|table|routingtable|routinginstance)$`)
	// stateName is of what may say that a route is not used.
	stateName = regexp.MustCompile(`^(status|active|inactive|enabled?|disabled|selected|installed|best|valid)$`)
)

var nameSeparators = strings.NewReplacer("_", "", "-", "", " ", "")

func simplified(name string) string { return nameSeparators.Replace(strings.ToLower(name)) }

// columns are what a list's header says. They count from 1, so that zero is none.
type columns struct {
	header []string
	// prefixAt has those of the prefix, if the header says more than that it comes first.
	prefixAt       []int
	hopAt, tableAt int
}

func (c *columns) named(name *regexp.Regexp) int {
	return 1 + slices.IndexFunc(c.header, func(title string) bool { return name.MatchString(simplified(title)) })
}

func cellAt(cells [][]byte, column int) []byte {
	if column > len(cells) { // empty cells at a line's end are dropped
		return nil
	}
	return cells[column-1]
}

// prefixCells gives cells of which the first are the prefix.
func (c *columns) prefixCells(cells [][]byte) (picked [][]byte) {
	if c.prefixAt == nil {
		return cells
	}
	for _, column := range c.prefixAt {
		picked = append(picked, cellAt(cells, column))
	}
	return picked
}

// takeHeader reports whether a line that is no route is a title or a header.
func (l *list) takeHeader() bool {
	if slices.EqualFunc(l.fields, l.header, func(cell []byte, title string) bool { return is(string(cell), title) }) {
		l.remark("header", l.number, func() string { return "skipped the header, which is repeated" })
		return true
	}
	if l.header != nil && len(bytes.Trim(l.text, "-=+| \t")) == 0 {
		return true
	}
	hasMargin := len(l.fields[0]) == 0 && len(l.fields) > 1 && !l.holdsAddress() // as pandas leaves above its row numbers
	if hasMargin {
		l.fields[0] = []byte("row")
	}
	isDamagedRange := l.layout == withLast && l.delimiter != ' ' && slices.ContainsFunc(l.fields[:min(len(l.fields), 2)], startsWithDigit)
	if isDamagedRange || l.prefixAt != nil && l.holdsAddress() || !l.skipTitle() {
		return false
	}
	l.columns = columns{}
	for _, cell := range l.fields {
		l.header = append(l.header, string(cell))
	}
	// Among spaces a name may be several words, and then nothing tells which are whose.
	below := slices.IndexFunc(l.ahead, func(ahead *line) bool { return ahead.number > l.number && ahead.holdsAddress() })
	if l.delimiter != ' ' || below >= 0 && len(l.ahead[below].fields) == len(l.header) {
		l.readNames(below)
	}
	return true
}

func startsWithDigit(cell []byte) bool {
	first, _ := utf8.DecodeRune(cell)
	return unicode.IsDigit(first)
}

// readNames picks the columns. below indexes the first route among the lines ahead, and is -1 if none is in sight.
func (l *list) readNames(below int) {
	holds := func(column int, is func([]byte) bool) bool {
		return column > 0 && (below < 0 || is(cellAt(l.ahead[below].fields, column)))
	}
	isAddress := func(cell []byte) bool { return isAddr(string(cell)) || isInteger(cell) }
	isDestination := func(cell []byte) bool {
		first, _, _ := bytes.Cut(cell, []byte("-"))
		_, err := ParsePrefix(bytes.TrimSpace(first))
		return err == nil || is(string(cell), "default")
	}
	prefix, length, first, last := l.named(prefixName), l.named(lengthName), l.named(firstName), l.named(lastName)
	if !holds(prefix, isDestination) {
		prefix = l.named(addressName)
	}
	switch {
	case holds(prefix, isDestination) && length > 0:
		l.prefixAt, l.layout = []int{prefix, length}, withLength
	case holds(prefix, isDestination) && prefix > 1 && (below < 0 || !IsPrefix(l.ahead[below].fields[0])):
		l.prefixAt = []int{prefix}
	case !holds(prefix, isDestination) && holds(first, isAddress) && holds(last, isAddress):
		l.prefixAt, l.layout = []int{first, last}, withLast
	}
	if l.Hop == "" {
		l.hopAt = l.named(hopName)
	}
	if l.tableAt = l.named(tableColumn); l.tableAt > 0 && (is(l.Hop, l.header[l.tableAt-1], strconv.Itoa(l.tableAt)) || len(l.header) == 2) {
		l.tableAt = 0 // it is the hop
	}
	if state := l.named(stateName); state > 0 && !is(l.Hop, l.header[state-1]) && len(l.header) > 2 {
		l.remark("state", l.number, func() string {
			return "the column " + quote(l.header[state-1]) + " is not understood, so every row is used; remove those that should not be"
		})
	}
}

func (l *list) tableOfRow() string {
	if l.tableAt == 0 {
		return ""
	}
	if name := string(cellAt(l.fields, l.tableAt)); !is(name, mainTable, "global") {
		return vrfTable(name)
	}
	return ""
}

// hopByColumn gives the cell that --hop names by title or number, or else the one that the header calls a hop, or else
// the first after the prefix.
func (l *list) hopByColumn(used int) (name []byte, err error) {
	if l.hopAt == 0 {
		if l.hopAt, err = l.findHop(used); l.hopAt == 0 {
			return nil, err
		}
	}
	if l.delimiter == ' ' && l.header != nil && len(l.fields) < len(l.header) && len(l.fields) > used+1 && l.hopAt > used+1 {
		return nil, fmt.Errorf("the header has %d words and this row %d, so its cells cannot be told apart; save the table as CSV", len(l.header), len(l.fields))
	}
	if l.Hop == "" && len(l.fields) > used+1+min(l.tableAt, 1) {
		l.remarkColumns(l.hopAt)
	}
	name = cellAt(l.fields, l.hopAt)
	// Our own CSV keeps a spreadsheet from taking a hop for a formula.
	if len(name) > 1 && name[0] == '\'' && l.delimiter == ',' && slices.Equal(l.header, []string{"prefix", "next_hop"}) &&
		bytes.IndexByte([]byte("=+-@'"), name[1]) >= 0 {
		name = name[1:]
	}
	return name, nil
}

func (l *list) findHop(used int) (column int, err error) {
	var free []int
	var names []string
	for column := 1; column <= max(len(l.fields), len(l.header)); column++ {
		if l.prefixAt == nil && column <= used || slices.Contains(l.prefixAt, column) || column == l.tableAt {
			continue
		}
		free, names = append(free, column), append(names, strconv.Itoa(column))
		if column <= len(l.header) {
			names[len(names)-1] = l.header[column-1]
		}
	}
	i := slices.IndexFunc(names, func(name string) bool { return simplified(name) == simplified(l.Hop) })
	if l.Hop == "" {
		i = slices.IndexFunc(free, func(column int) bool { return column > l.prefixAt[0] })
	} else if number, err := strconv.Atoi(l.Hop); err == nil && i < 0 {
		i = slices.Index(free, number)
	}
	switch {
	case i >= 0:
		return free[i], nil
	case l.Hop == "":
		return 0, nil
	}
	return 0, fmt.Errorf("--hop %s names no column beside the prefix; there are [%s]", l.Hop, someOf(names))
}

func (l *list) remarkColumns(hop int) {
	l.remark("columns", l.number, func() string {
		return fmt.Sprintf("the hop is column %d, and further columns are ignored; --hop picks another", hop)
	})
}
