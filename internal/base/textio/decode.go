package textio

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/net/html/charset"
)

// Text is UTF-8. Lines takes it as it is.
type Text struct{ *bufio.Reader }

// Decode takes UTF-8, Windows-1252, or UTF-16 with its byte-order mark.
func Decode(plain *bufio.Reader) Text { return Text{bufio.NewReader(&decoder{source: plain})} }

// A decoder leaves the encoding to package charset. That looks only at the start of what it is given, so it is given
// the file from the first byte that is not ASCII. All before that reads alike in any of the encodings.
type decoder struct {
	source *bufio.Reader
	rest   io.Reader
}

func (d *decoder) Read(p []byte) (int, error) {
	if d.rest != nil {
		return d.rest.Read(p)
	}
	if _, err := d.source.Peek(1); err != nil {
		return 0, err
	}
	ahead, _ := d.source.Peek(min(len(p), d.source.Buffered())) // they are in the buffer
	if n := leadingASCII(ahead); n > 0 || len(p) == 0 {
		return d.source.Read(p[:n])
	}
	line, _ := d.source.ReadSlice('\n') // an error comes back with the next read
	line = slices.Clone(line)
	encoding, _, _ := charset.DetermineEncoding(append(line, '\n'), "")
	d.rest = encoding.NewDecoder().Reader(io.MultiReader(bytes.NewReader(line), d.source))
	return d.rest.Read(p)
}

func leadingASCII(text []byte) (n int) {
	const highBits = 0x8080808080808080
	for n+8 <= len(text) && binary.LittleEndian.Uint64(text[n:])&highBits == 0 {
		n += 8
	}
	for n < len(text) && text[n] < utf8.RuneSelf {
		n++
	}
	return n
}
