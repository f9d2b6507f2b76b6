package values

import (
	"reflect"
	"unicode/utf8"
)

// EachElement goes through the whole numbers and characters in a value. Those of a text that is not UTF-8 are its bytes.
func EachElement[T any](value T, visit func(int64)) {
	(&walk{visit, func() {}, make(map[uintptr]bool)}).through(reflect.ValueOf(&value))
}

// Count counts those, and all other numbers and booleans.
func Count[T any](value T) (n int) {
	(&walk{func(int64) { n++ }, func() { n++ }, make(map[uintptr]bool)}).through(reflect.ValueOf(&value))
	return n
}

type walk struct {
	element func(int64)
	other   func()
	// seen has the pointers that it has followed, which may form a cycle.
	seen map[uintptr]bool
}

func (w *walk) through(v reflect.Value) {
	switch kind := v.Kind(); {
	case !v.IsValid():
	case v.CanInt():
		w.element(v.Int())
	case v.CanUint():
		w.element(int64(v.Uint()))
	case v.CanFloat() || v.CanComplex() || kind == reflect.Bool:
		w.other()
	case kind == reflect.String && utf8.ValidString(v.String()):
		for _, r := range v.String() {
			w.element(int64(r))
		}
	case kind == reflect.Pointer && !w.seen[v.Pointer()]:
		w.seen[v.Pointer()] = true
		w.through(v.Elem())
	case kind == reflect.Interface:
		w.through(v.Elem())
	case kind == reflect.Slice || kind == reflect.Array || kind == reflect.String:
		for i := range v.Len() {
			w.through(v.Index(i))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			w.through(v.Field(i))
		}
	case kind == reflect.Map:
		for key, value := range v.Seq2() {
			w.through(key)
			w.through(value)
		}
	}
}
