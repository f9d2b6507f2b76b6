package tablefile

import (
	"fmt"

	"github.com/routebench/routebench/internal/base/textio"
)

func startsBits(l *line) bool {
	_, ok := bitDigits(l.fields[0])
	return ok
}

func marksBits(l *line) bool { return l.first && startsBits(l) }

// readBits reads lines such as "0110 3".
func readBits(r *reader) error {
	r.bits, r.lastWins = true, true
	for r.next() {
		p, err := ParseBits(r.fields[0])
		switch {
		case err != nil && r.skipTitle():
			continue
		case err != nil:
			return err
		case len(r.fields) > 2:
			return fmt.Errorf("want a prefix and at most one hop, but %s follows the hop", textio.Quote(r.fields[2]))
		}
		if err := r.add(route{prefix: p, hop: r.plainHop(append(r.fields, nil)[1]), line: r.number}); err != nil {
			return err
		}
	}
	return nil
}
