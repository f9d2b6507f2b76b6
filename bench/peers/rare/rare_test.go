package main

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// These give the same routines to the fuzzer and to rapid, for BENCH.md.

var name = flag.String("routine", "", "the routine to search")

func FuzzText(f *testing.F) {
	f.Fuzz(func(t *testing.T, s string) {
		if err := onText[*name].judge(s); err != nil {
			t.Fatal(err)
		}
	})
}

func FuzzBytes(f *testing.F) {
	f.Fuzz(func(t *testing.T, b []byte) {
		if err := onBytes[*name].judge(b); err != nil {
			t.Fatal(err)
		}
	})
}

func TestByRapid(t *testing.T) {
	if *name == "" {
		t.Skip("name a routine with -routine")
	}
	rapid.Check(t, func(t *rapid.T) {
		var err error
		if r := onText[*name]; r != nil {
			err = r.judge(rapid.String().Draw(t, "s"))
		} else {
			err = onBytes[*name].judge(rapid.SliceOf(rapid.Byte()).Draw(t, "b"))
		}
		if err != nil {
			t.Fatal(err)
		}
	})
}

// Each bug is there, so that a search which misses it has missed something.
func TestEachBugHasAWitness(t *testing.T) {
	texts := map[string]string{
		"ipv4-octet": "1.2.3.256", "leap-year": "1900-2-29", "json-escape": `"\u000x"`, "dot-dot": "a/b/c/%2e%2e",
		"header-case": "content-length: 1\ntransfer-encoding: chunked", "duration-unit": "1h1m1ms", "nested-depth": "(((((((((((((((([]",
		"comment-end": "<!----->", "semver-zero": "v1.2.3-rc.01", "port-range": "[::]:65536",
	}
	for name, r := range onText {
		if r.judge(texts[name]) == nil {
			t.Errorf("%s is right on %q", name, texts[name])
		}
	}
	inputs := map[string]string{
		"utf8-surrogate": "\xed\xa0\x80", "varint-overflow": "\x80\x80\x80\x80\x80\x80\x80\x80\x80\x02", "png-chunk": "\x89PNG\r\n\x1a\n....IHDR\x00\x00\x00\x00",
		"dns-pointer": "\xc0\x02\x00.\xc0\x00......\xc0\x04", "tcp-option": "\x02\x04\x05\xb4\x03\x03\x0f", "run-length": string(make([]byte, 128)),
	}
	for name, r := range onBytes {
		if r.judge([]byte(inputs[name])) == nil {
			t.Errorf("%s is right on %q", name, inputs[name])
		}
	}
}
