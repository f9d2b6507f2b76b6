package check

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/routebench/routebench/internal/check/values"
)

// A saved case must be the case. JSON loses unexported fields, invalid UTF-8, NaN and the types behind interfaces. So a
// case that does not read back the same is shown as a Go value, and a last line has its origin (origin.go), from which
// a replay draws it again:
//
//	main.pair{a: 1, b: 1}
//	#! drawn from choices 0 0 1 0 0 1

const originMark = "#! drawn from "

// Text is a case as a counterexample's file has it.
func (r Rules[F, C]) Text(c C) string { return r.saved(input[C]{value: func() C { return c }}) }

func (r Rules[F, C]) saved(in input[C]) string {
	if c := in.value(); r.Format != nil || r.readsBack(c) {
		return r.format(c)
	}
	return r.withOrigin(in)
}

func (r Rules[F, C]) withOrigin(in input[C]) string {
	return r.shown(in.value()) + originMark + in.origin.String() + "\n"
}

// shown is what stands above an origin.
func (r Rules[F, C]) shown(c C) string {
	if r.Format != nil {
		return strings.TrimSuffix(r.Format(c), "\n") + "\n"
	}
	return values.Show(c) + "\n"
}

// format is quick, and may leave something out.
func (r Rules[F, C]) format(c C) string {
	if r.Format != nil {
		return r.Format(c)
	}
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	if encoder.SetEscapeHTML(false); encoder.Encode(c) != nil {
		return r.shown(c)
	}
	return text.String()
}

func (r Rules[F, C]) readsBack(c C) bool {
	again, err := r.parse(r.format(c), "")
	return err == nil && reflect.DeepEqual(again, c)
}

func (r Rules[F, C]) parse(text, name string) (c C, err error) {
	if r.Parse != nil {
		return r.Parse(text, name)
	}
	decoder := json.NewDecoder(strings.NewReader(strings.TrimPrefix(text, "\ufeff")))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&c)
	if err == nil && decoder.More() {
		err = errors.New("more follows the first")
	}
	if err != nil {
		return c, fmt.Errorf("%s: this is not one case in JSON: %w", name, err)
	}
	return c, nil
}

// read gives the case of a saved text.
func (r Rules[F, C]) read(text, name string, limits string) (input[C], error) {
	at := strings.LastIndex("\n"+text, "\n"+originMark)
	if at < 0 {
		return r.parsed(text, name)
	}
	in, err := r.redrawn(text[at+len(originMark):], limits)
	if err == nil && !slices.Equal(strings.Fields(r.shown(in.value())), strings.Fields(strings.TrimPrefix(text[:at], "\ufeff"))) {
		err = errors.New("this line now draws another case than the one above it")
	}
	if err != nil {
		return in, fmt.Errorf("%s:%d: the case cannot be replayed: %w", name, 1+strings.Count(text[:at], "\n"), err)
	}
	return in, nil
}

func (r Rules[F, C]) parsed(text, name string) (input[C], error) {
	first, err := r.parse(text, name)
	return input[C]{value: func() C {
		if r.ReadOnly {
			return first
		}
		again, _ := r.parse(text, name) // as it did just above
		return again
	}}, err
}
