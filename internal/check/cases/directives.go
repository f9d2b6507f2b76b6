package cases

import (
	"strings"

	"github.com/routebench/routebench/internal/base/textio"
)

// Directives hands each "#! WORD VALUE" to use, and reports whether the text has data too.
func Directives(text, name string, syntax textio.Syntax, use func(word, value string) error) (hasData bool, err error) {
	rows := textio.NewRows(strings.NewReader(text), name, syntax, nil)
	rows.Directive = func(directive string) error {
		word, value, _ := strings.Cut(strings.Join(strings.Fields(directive), " "), " ")
		return use(strings.ToLower(word), strings.TrimRight(value, ",;|"))
	}
	for rows.Next() {
		hasData = true
	}
	return hasData, rows.Err()
}
