package textio

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
)

// readAll shows each row after its line's number.
func readAll(r io.Reader, syntax Syntax) (string, error) {
	var shown []string
	rows := NewRows(r, "file", syntax, nil)
	for rows.Next() {
		shown = append(shown, fmt.Sprintf("%d:%q", rows.Number, rows.Cells))
	}
	return strings.Join(shown, " "), rows.Err()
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
		{"1 b\t\tc", Syntax{}, `["1" "b" "c"]`},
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
		"1,2\n3,4\n5 6":                            `["1" "2"]["3" "4"]["5 6"]`,
		"1,Rack #1,#2,C# team,# of ports,x":        `["1" "Rack #1" "#2" "C# team" "# of ports" "x"]`,
		"a,1 # one, two\nb,\"c\" # d\n # e\nf,# g": `["a" "1"]["b" "c"]["f"]`,
		"1\t\ta\n1000000000\tb":                    `["1" "a"]["1000000000" "b"]`,
		"1\ta\tb\n2\t\tc\n3\td":                    `["1" "a" "b"]["2" "" "c"]["3" "d"]`,
		"\"A B,1\"\n\"C D,2\"":                     `["A B" "1"]["C D" "2"]`,
		"1\n2\n3,a":                                `["1"]["2"]["3" "a"]`,
		"1,\"two\nlines\",a\n2,\"b\" ,c":           `["1" "two lines" "a"]["2" "b" "c"]`,
		"1,19\" rack\n2,a":                         `["1" "19\" rack"]["2" "a"]`,
		"1\t\"A\" Ltd\tb\n2\tc\td":                 `["1" "\"A\" Ltd" "b"]["2" "c" "d"]`,
		"1 a # x|y\nb c # x|y":                     `["1" "a"]["b" "c"]`,
	} {
		rows, got := NewRows(iotest.OneByteReader(strings.NewReader(text)), "file", Syntax{}, nil), ""
		for rows.Next() {
			got += fmt.Sprintf("%q", rows.Cells)
		}
		if got != want || rows.Err() != nil {
			t.Errorf("%q: got %s (%v), want %s", text, got, rows.Err(), want)
		}
	}
}

func TestReadingAheadDelaysAnErrorUntilItsLine(t *testing.T) {
	rows := NewRows(strings.NewReader("1 2\nabc\x00\n"), "file", Syntax{}, nil)
	if len(rows.First) != 1 || rows.Err() != nil || !rows.Next() || rows.Next() || rows.Err() == nil {
		t.Errorf("got %v, and then %v", rows.First, rows.Err())
	}
}

func TestAnErrorNamesItsPlaceAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"1 2\n\n\"3 4\n":                         "file:3: a quotation mark is never closed",
		"1 2\nabc\x00\n":                         "file:2: this is binary data",
		"<!DOCTYPE html>\n":                      "file:1: this is an HTML page",
		"{\n\"asn\": 1}":                         "file:1: this is JSON",
		"1\x00 \x002\x00":                        "file:1: this is binary data, or UTF-16",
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
	for _, text := range []string{"", "AS", "-1", "4294967296", "18446744073709551617", "1.65536", "3356.0", "1e3"} {
		if got, err := ASN([]byte(text)); err == nil {
			t.Errorf("%q: got %d", text, got)
		}
	}
}

func TestAmount(t *testing.T) {
	for line, want := range map[string]string{
		"x 12": "12 <nil>", "x;1,500": "1.5 <nil>", "x 1e3": "1000 <nil>",
		"7 1,500": "ambiguous", "x -1": "negative", "x inf": "not a finite", "x NaN": "not a finite", "x dear": "not a number",
	} {
		rows := NewRows(strings.NewReader(line), "file", Syntax{}, nil)
		rows.Next()
		if got := fmt.Sprint(rows.Amount(rows.Cell(1), "cost")); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", line, got, want)
		}
	}
}

func TestTheEncodingIsFoundWhereverItFirstShows(t *testing.T) {
	start := strings.Repeat("1 a\n", 50_000)
	for _, last := range []string{"2 Zürich", "2 Z\xfcrich", "2 Zürich\n", "2 Z\xfcrich\r\n"} {
		if got, err := readAll(strings.NewReader(start+last), Syntax{}); err != nil || !strings.HasSuffix(got, `50001:["2" "Zürich"]`) {
			t.Errorf("%q: got …%s (%v)", last, got[len(got)-20:], err)
		}
	}
	if got, err := readAll(strings.NewReader("1 é"), Syntax{}); got != `1:["1" "é"]` {
		t.Errorf("got %s (%v)", got, err)
	}
}

func TestAPointMeansWhatTheFileShows(t *testing.T) {
	for text, want := range map[string]string{
		"3356.0 174.0 7": "[3356 174 7]",
		"2.0 2.1":        "[131072 131073]",
		"AS2.0 7":        "[131072 7]",
		"131072.0 7":     "[131072 7]",
		"64.496 7":       "ambiguous",
		"2.100 2.1":      "[131172 131073]",
		"2.0 7 2.0":      "ambiguous",
	} {
		cells := bytes.Fields([]byte(text))
		notation, got := NotationOf(slices.Values(cells)), ""
		var ases []uint32
		for _, cell := range cells {
			asn, err := notation.ASN(cell)
			if ases = append(ases, asn); errors.Is(err, ErrTwoReadings) {
				got = "ambiguous"
			}
		}
		if got = cmp.Or(got, fmt.Sprint(ases)); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
	notation := NotationOf(slices.Values(bytes.Fields([]byte("1.0 2.0"))))
	if _, err := notation.ASN([]byte("1.10")); !errors.Is(err, ErrTwoReadings) {
		t.Errorf("asdot below decimals: %v", err)
	}
}

func TestConditions(t *testing.T) {
	for text, want := range map[string]string{
		"x=1": "1 1.0", "x!=1": "0,5 90% ", "x>=1": "1 1.0 90%", "x<1": "0,5", "x>1": "90%", "x=*": "1 1.0 0,5 90% ",
	} {
		conditions, err := ParseConditions([]string{text})
		if err != nil {
			t.Fatal(err)
		}
		got := slices.DeleteFunc([]string{"1", "1.0", "0,5", "90%", ""}, func(cell string) bool {
			passes, _ := conditions[0].Admits([]byte(cell))
			return !passes
		})
		if strings.Join(got, " ") != want {
			t.Errorf("%s admits %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{"x", "=1", "x>up"} {
		if _, err := ParseConditions([]string{text}); err == nil {
			t.Errorf("%s was taken", text)
		}
	}
}

// BenchmarkSplit is why lines without quotes do not go through encoding/csv.
func BenchmarkSplit(b *testing.B) {
	text := strings.Repeat("198.51.100.0/24,64500\n", 1_000_000)
	b.Run("rows", func(b *testing.B) {
		for b.Loop() {
			for rows := NewRows(strings.NewReader(text), "file", Syntax{}, nil); rows.Next(); {
				continue
			}
		}
	})
	b.Run("csv", func(b *testing.B) {
		for b.Loop() {
			records := csv.NewReader(Decode(bufio.NewReader(strings.NewReader(text))))
			records.ReuseRecord = true
			for _, err := records.Read(); err == nil; _, err = records.Read() {
				continue
			}
		}
	})
}
