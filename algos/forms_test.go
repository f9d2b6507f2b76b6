package algos_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os/exec"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
)

func packed(text string, pack func(io.Writer) io.WriteCloser) string {
	var b bytes.Buffer
	w := pack(&b)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return b.String()
}

func gzipped(text string) string {
	return packed(text, func(w io.Writer) io.WriteCloser { return gzip.NewWriter(w) })
}

func zstdPacked(text string) string {
	return packed(text, func(w io.Writer) io.WriteCloser { z, _ := zstd.NewWriter(w); return z })
}

// bzipped gives nothing where there is no bzip2 command, since Go cannot write the format.
func bzipped(text string) string {
	cmd := exec.Command("bzip2")
	cmd.Stdin = strings.NewReader(text)
	out, _ := cmd.Output()
	return string(out)
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
	return func(text string) string {
		encoded, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
		return encoded
	}
}

func replacing(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }

var forms = map[string]func(string) string{
	"clean":               func(s string) string { return s },
	"gzip":                gzipped,
	"bzip2":               bzipped,
	"zstd":                zstdPacked,
	"UTF-8 with a mark":   func(s string) string { return "\ufeff" + s },
	"UTF-16LE":            utf16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16BE":            utf16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16 in gzip":      func(s string) string { return gzipped(utf16(unicode.LittleEndian, unicode.UseBOM)(s)) },
	"Windows-1252":        func(s string) string { return "# r\xe9seau\n" + s },
	"CRLF":                replacing("\n", "\r\n"),
	"CR":                  replacing("\n", "\r"),
	"no final newline":    strings.TrimSpace,
	"blank lines":         replacing("\n", "\n\n  \t\n"),
	"rows of empty cells": replacing(" ", ",", "\n", "\n,,,\n"),
	"padding":             replacing(" ", "   ", "\n", " \n "),
	"tabs":                replacing(" ", "\t"),
	"commas":              replacing(" ", ","),
	"commas and spaces":   replacing(" ", ", "),
	"semicolons":          replacing(" ", ";"),
	"pipes":               replacing(" ", "|"),
	"quotes": func(s string) string {
		return strings.ReplaceAll(regexp.MustCompile(`\S+`).ReplaceAllString(s, `"$0"`), " ", ",")
	},
	"trailing separators": replacing(" ", ";", "\n", ";;\n"),
	"trailing comments":   replacing("\n", " # a|b|c\n# more\n"),
	"upper case":          strings.ToUpper,
	"lower case":          strings.ToLower,
}

func TestEveryFormReadsLikeTheCleanFile(t *testing.T) {
	for _, s := range samples {
		for name, form := range forms {
			t.Run(s.name+"/"+name, func(t *testing.T) {
				text := form(s.text)
				if text == "" {
					t.Skip("the command for this form is not installed")
				}
				got, err := s.read(iotest.OneByteReader(strings.NewReader(text)), func(w string) { t.Errorf("warning: %s", w) })
				if err != nil || got != s.want {
					t.Errorf("read %q\nas   %q (%v)\nwant %q", text, got, err, s.want)
				}
			})
		}
	}
}

func TestTitlesAreSkippedAndMentioned(t *testing.T) {
	for _, s := range samples {
		for _, header := range []string{"", s.header} {
			var warnings []string
			got, err := s.read(strings.NewReader("Export of 2025-09-01, second try\n"+header+"\n"+s.text), func(w string) { warnings = append(warnings, w) })
			isRead := header == "" || s.name != "bits" // and a header that is read is not skipped
			if err != nil || got != s.want || len(warnings) == 1 != isRead || !strings.HasPrefix(warnings[0], "f:1: skipped") {
				t.Errorf("%s under %q: got %q, %v, warnings %q", s.name, header, got, err, warnings)
			}
		}
	}
}

func TestWhatIsNoDataSaysWhatItIs(t *testing.T) {
	for _, s := range samples {
		cutOff := func(archive string) string { return archive[:len(archive)*3/4] }
		for text, want := range map[string]string{
			"":                            "empty",
			"\n# nothing\n":               "empty",
			"<!DOCTYPE html>\n<p>404</p>": "HTML",
			cutOff(gzipped(s.text)):       "cut off",
			cutOff(zstdPacked(s.text)):    "cut off",
			utf16(unicode.LittleEndian, unicode.IgnoreBOM)(s.text): "UTF-16 that lacks its byte-order mark",
			"PK\x03\x04rest":             "zip",
			strings.Repeat("1", 1<<20+1): "1 MiB",
		} {
			if _, err := s.read(strings.NewReader(text), nil); err == nil || !strings.HasPrefix(err.Error(), "f:") || !strings.Contains(err.Error(), want) {
				t.Errorf("%s, %.20q: got %v, want an error about %q", s.name, text, err, want)
			}
		}
	}
}
