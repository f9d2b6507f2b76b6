package textio

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
)

// readAll shows each record after its line's number.
func readAll(r io.Reader, syntax Syntax) (string, error) {
	var shown []string
	records := NewRecords(r, "file", syntax, nil)
	for records.Next() {
		shown = append(shown, fmt.Sprintf("%d:%q", records.Number(), records.Fields))
	}
	return strings.Join(shown, " "), records.Err()
}

func gzipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func TestAFileReadsAlikeHoweverItWasSaved(t *testing.T) {
	const clean, want = "# made by hand\n1 2 -1\n\n3 4 0\n", `2:["1" "2" "-1"] 4:["3" "4" "0"]`
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	encoder, _ := zstd.NewWriter(nil)
	for how, text := range map[string]string{
		"clean":                   clean,
		"no last newline":         strings.TrimSpace(clean),
		"CRLF":                    strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                      strings.ReplaceAll(clean, "\n", "\r"),
		"byte-order mark":         "\ufeff" + clean,
		"UTF-16":                  wide,
		"gzip, twice":             gzipped(gzipped(clean)),
		"zstd":                    string(encoder.EncodeAll([]byte(clean), nil)),
		"tabs":                    strings.ReplaceAll(clean, " ", "\t"),
		"from a word processor":   strings.NewReplacer(" ", "\u00a0", "-", "\u2212").Replace(clean),
		"in colour":               strings.ReplaceAll(clean, "2", "\x1b[31m2\x1b[0m"),
		"from a spreadsheet":      "\"# made, by hand\",,\n\"1\",2,-1,,\n,,\n3,4,0,,\n",
		"from one of its columns": "#\n\"1|2|-1\"\n\n\"3|4|0\"\n",
	} {
		for _, r := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
			if got, err := readAll(r, Syntax{}); got != want || err != nil {
				t.Errorf("%s: got %s (%v)", how, got, err)
			}
		}
	}
}

func TestFields(t *testing.T) {
	for _, c := range []struct {
		line   string
		syntax Syntax
		want   string
	}{
		{"a;1,5;b c", Syntax{}, `["a" "1,5" "b c"]`},
		{`"say ""no""",,x`, Syntax{}, `["say \"no\"" "" "x"]`},
		{"10/8 link#4 ; remark", Syntax{SemicolonComments: true}, `["10/8" "link#4"]`},
		{"a b\t\tc", Syntax{}, `["a" "b" "c"]`},
		{"#N/A,2", Syntax{}, `["#N/A" "2"]`},
	} {
		if got, err := readAll(strings.NewReader(c.line), c.syntax); got != "1:"+c.want || err != nil {
			t.Errorf("%q: got %s (%v), want %s", c.line, got, err, c.want)
		}
	}
}

func TestATableHasOneSeparator(t *testing.T) {
	for text, want := range map[string]string{
		"a\t\tb c":                                 `["a" "" "b c"]`,
		"a b\t\tc":                                 `["a b" "" "c"]`,
		"to AS,from AS\n1,2":                       `["to AS" "from AS"]["1" "2"]`,
		"name;asn\n3 Networks, Ltd;7":              `["name" "asn"]["3 Networks, Ltd" "7"]`,
		"One\nTwo\nThree\nthe name,asn\nA 1 B,2":   `["One"]["Two"]["Three"]["the name" "asn"]["A 1 B" "2"]`,
		"name,asn\nA,1\nB 2":                       `["name" "asn"]["A" "1"]["B 2"]`,
		"Made today, by hand\n1 2":                 `["Made" "today," "by" "hand"]["1" "2"]`,
		"1::/16 a,b\n2::/16 c,d":                   `["1::/16" "a,b"]["2::/16" "c,d"]`,
		"1,2\n3,4\n5 6":                            `["1" "2"]["3" "4"]["5" "6"]`,
		"1,Rack #1,#2,C# team,# of ports,x":        `["1" "Rack #1" "#2" "C# team" "# of ports" "x"]`,
		"a,1 # one, two\nb,\"c\" # d\n # e\nf,# g": `["a" "1"]["b" "c"]["f"]`,
		"1\t\ta\n1000000000\tb":                    `["1" "a"]["1000000000" "b"]`,
		"1\ta\tb\n2\t\tc\n3\td":                    `["1" "a" "b"]["2" "" "c"]["3" "d"]`,
		"\"A B,1\"\n\"C D,2\"":                     `["A B" "1"]["C D" "2"]`,
		"1 a # x|y\nb c # x|y":                     `["1" "a"]["b" "c"]`,
	} {
		records, got := NewRecords(iotest.OneByteReader(strings.NewReader(text)), "file", Syntax{}, nil), ""
		for records.AsTable(); records.Next(); {
			got += fmt.Sprintf("%q", records.Fields)
		}
		if got != want || records.Err() != nil {
			t.Errorf("%q: got %s (%v), want %s", text, got, records.Err(), want)
		}
	}
}

func TestPeekingDelaysAnErrorUntilItsLine(t *testing.T) {
	records := NewRecords(strings.NewReader("1 2\nabc\x00\n"), "file", Syntax{}, nil)
	if rows := records.Peek(9); len(rows) != 1 || records.Err() != nil || !records.Next() || records.Next() || records.Err() == nil {
		t.Errorf("got %v, and then %v", rows, records.Err())
	}
}

func TestAnErrorNamesItsPlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"1 2\n\n\"3 4\n":                         "file:3: a quotation mark is never closed",
		"1 2\nabc\x00\n":                         "file:2: this is binary data",
		"<!DOCTYPE html>\n":                      "file:1: this is an HTML page",
		"PK\x03\x04":                             "file: this is a zip archive",
		"1 2\n" + strings.Repeat("x", maxLine+1): "file:2: the line is longer",
	} {
		if _, err := readAll(strings.NewReader(text), Syntax{}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAnArchiveThatIsCutOffAnywhereSaysSo(t *testing.T) {
	whole := gzipped(strings.Repeat("1 2 0\n", 100))
	for length := 2; length < len(whole); length++ {
		if _, err := readAll(strings.NewReader(whole[:length]), Syntax{}); !errors.Is(err, ErrCutOff) {
			t.Errorf("after %d bytes: %v", length, err)
		}
	}
}

func TestReadingAheadLosesNothing(t *testing.T) {
	var text strings.Builder
	for i := 0; text.Len() < 3*chunksAhead*bufferSize; i++ {
		fmt.Fprintln(&text, i)
	}
	if got, err := io.ReadAll(newReadAhead(iotest.HalfReader(strings.NewReader(text.String())))); err != nil || string(got) != text.String() {
		t.Errorf("got %d bytes of %d (%v)", len(got), text.Len(), err)
	}
}

func TestASN(t *testing.T) {
	for text, want := range map[string]uint32{"3356": 3356, "as 3356": 3356, "AS1.10": 65546, "4294967295": 1<<32 - 1} {
		if got, err := ASN([]byte(text)); got != want || err != nil {
			t.Errorf("%s: got %d (%v)", text, got, err)
		}
	}
	for _, text := range []string{"", "AS", "-1", "4294967296", "18446744073709551617", "1.65536", "65536.0", "1e3"} {
		if got, err := ASN([]byte(text)); err == nil {
			t.Errorf("%q: got %d", text, got)
		}
	}
}

func TestAmount(t *testing.T) {
	for line, want := range map[string]string{
		"x 12": "12 <nil>", "x;1,500": "1.5 <nil>", "x 1e3": "1000 <nil>",
		"x 1,500": "ambiguous", "x -1": "negative", "x inf": "not a finite", "x NaN": "not a finite", "x dear": "not a number",
	} {
		records := NewRecords(strings.NewReader(line), "file", Syntax{}, nil)
		records.Next()
		if got := fmt.Sprint(records.Amount(1, "cost")); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}
