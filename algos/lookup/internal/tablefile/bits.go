package tablefile

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/routebench/routebench/internal/base/textio"
)

func startsBits(l *line) bool {
	_, ok := bitDigits(l.cells[0])
	return ok
}

// marksBits is not misled by a list whose first column holds AS numbers, or the numbers of its rows.
func marksBits(l *line) bool {
	return l.first && startsBits(l) && !slices.ContainsFunc(l.cells[1:], func(cell []byte) bool { return IsPrefix(cell) && !bytes.HasSuffix(l.text, []byte(`"`)) })
}

// readBits reads lines such as "0110 3".
func readBits(r *reader) error {
	r.bits, r.isList = true, true
	r.rows.SkipTitles(func(row textio.Row) bool { return looksLikeRoute(row) || startsBits(&line{cells: row.Cells}) })
	for rows := r.rows; rows.Next(); {
		p, err := ParseBits(rows.Cells[0])
		if err != nil {
			return err
		}
		if len(rows.Cells) > 2 {
			return errAfterHop(rows.Cells[2])
		}
		if err := r.add(route{prefix: p, hop: r.plainHop(rows.Cell(1)), line: rows.Number}); err != nil {
			return err
		}
	}
	return nil
}

func errAfterHop(cell []byte) error {
	return fmt.Errorf("want a prefix and at most one hop, but %s follows the hop", textio.Quote(cell))
}
