package fibcmd

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"strings"
	"unsafe"

	"github.com/routebench/routebench/internal/base/textio"
	"github.com/routebench/routebench/internal/cli/app"
)

// takeArguments answers none unless all are addresses.
func (m *matcher) takeArguments(args []string) error {
	addresses := make([]netip.Addr, len(args))
	for i, arg := range args {
		var err error
		if addresses[i], err = m.file.ParseAddr(strings.TrimSpace(arg)); err != nil {
			return err
		}
	}
	for i, a := range addresses {
		m.add([]byte(strings.TrimSpace(args[i])), a)
	}
	return nil
}

// An answeringReader has all addresses so far answered before it may wait for more.
type answeringReader struct {
	io.Reader
	*matcher
}

func (r answeringReader) Read(p []byte) (int, error) {
	if err := r.flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func (m *matcher) readQueries(r io.Reader, warn func(string)) error {
	plain, err := textio.Decompress(r) // which may read ahead in another goroutine
	if err != nil {
		return fmt.Errorf("%s: %w", app.DisplayName("-"), err)
	}
	lines := textio.NewLines(answeringReader{plain, m}, app.DisplayName("-"))
	lines.Endless = true
	for titles := 0; lines.Next(); {
		text := lines.Text()
		a, err := m.file.ParseAddr(unsafe.String(unsafe.SliceData(text), len(text))) // which keeps none of it
		if err != nil {
			text, a, err = m.firstCell(text)
		}
		switch {
		case err != nil && m.count == 0 && titles < textio.MostTitles && !bytes.ContainsAny(text, "0123456789:*#"):
			titles++
			warn(lines.Error(fmt.Errorf("skipped the title or header %s", textio.Quote(lines.Text()))).Error())
		case err != nil:
			return lines.Error(err)
		case text != nil:
			m.add(text, a)
		}
	}
	return lines.Err()
}

// firstCell is for a line that has more than an address. Its text is nil for a comment.
func (m *matcher) firstCell(line []byte) (text []byte, a netip.Addr, err error) {
	cells, err := textio.SplitLine(line, textio.Syntax{SemicolonComments: true})
	if err != nil || len(cells) == 0 {
		return nil, a, err
	}
	if a, err = m.file.ParseAddr(string(cells[0])); err == nil && len(cells) > 1 {
		if _, second := m.file.ParseAddr(string(cells[1])); second == nil {
			err = fmt.Errorf("want one address to a line, but %s follows", textio.Quote(cells[1]))
		}
	}
	return cells[0], a, err
}
