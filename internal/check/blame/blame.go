// Package blame tells a fault of an implementation from a fault of the code that judges it.
//
// The evidence is the stack. A panic or a hang is the implementation's only if one of its functions is on it: a call
// of the function that the judge was given, or a method of an object that came from that. A Watch learns which
// those are while the judge runs.
package blame

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/routebench/routebench/internal/instrument/probe"
	"github.com/routebench/routebench/internal/sys/funcs"
)

// A Party is whose code is running.
type Party string

// The parties.
const (
	Impl  Party = "implementation"
	Model Party = "model"
	Judge Party = "judge"
)

// InImpl marks a call into an implementation.
//
//go:noinline
func InImpl(call func()) {
	if probe.IsOn {
		defer probe.CountWithin()()
	}
	call()
}

// InModel marks a call into a model, which may have the same type as an implementation. An instrumented build neither
// counts nor stops it.
//
//go:noinline
func InModel(call func()) { probe.Aside(call) }

var implMark, modelMark = nameOf(reflect.ValueOf(InImpl)), nameOf(reflect.ValueOf(InModel))

func nameOf(function reflect.Value) string {
	return plain(runtime.FuncForPC(function.Pointer()).Name())
}

// plain gives a function's name without what marks receivers and type arguments: "pkg.(*Map[...]).Get" becomes "pkg.Map.Get".
var plain = strings.NewReplacer("(*", "", ")", "", "[...]", "", "%2e", ".", "-fm", "").Replace

// A Watch knows the code of one implementation. The zero Watch knows only the marks.
type Watch struct {
	// owners has the names of its types and functions.
	owners sync.Map
}

// Wrap gives what the judge must use in place of the implementation.
func Wrap[F any](w *Watch, impl F) F {
	v := reflect.ValueOf(&impl).Elem()
	v.Set(w.wrap(v))
	return impl
}

// wrap marks the calls of a function, or of those in a struct's fields, and goes on to whatever they return.
func (w *Watch) wrap(v reflect.Value) reflect.Value {
	if v.Kind() == reflect.Func && !v.IsNil() {
		return w.marked(v)
	}
	if w.note(v, deepestEmbedding); v.Kind() != reflect.Struct {
		return v
	}
	wrapped := reflect.New(v.Type()).Elem()
	wrapped.Set(v)
	for _, field := range wrapped.Fields() {
		if field.Kind() == reflect.Func && !field.IsNil() {
			field = reflect.NewAt(field.Type(), field.Addr().UnsafePointer()).Elem() // which can be set even if it is not exported
			field.Set(w.marked(field))
		}
	}
	return wrapped
}

func (w *Watch) marked(v reflect.Value) reflect.Value {
	function := reflect.ValueOf(v.Interface()) // a copy, since v may be set to the result
	call := function.Call
	if v.Type().IsVariadic() {
		call = function.CallSlice
	}
	return reflect.MakeFunc(v.Type(), func(args []reflect.Value) (results []reflect.Value) {
		InImpl(func() { results = call(args) })
		for i, result := range results {
			results[i] = w.wrap(result)
		}
		return results
	})
}

const deepestEmbedding = 12

// note learns whose methods can be called through a value: its type's, and those of what that embeds. It also learns the
// functions in its fields.
func (w *Watch) note(v reflect.Value, depth int) {
	if !v.IsValid() || depth == 0 {
		return
	}
	if path := v.Type().PkgPath(); path != "" && v.Kind() != reflect.Interface {
		if funcs.IsStandard(path + ".") { // which the judge may use for itself
			return
		}
		name, _, _ := strings.Cut(v.Type().Name(), "[")
		w.owners.Store(path+"."+name, true)
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		w.note(v.Elem(), depth-1)
	case reflect.Func:
		if !v.IsNil() {
			w.owners.Store(nameOf(v), true)
		}
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Anonymous || value.Kind() == reflect.Func {
				w.note(value, depth-1)
			}
		}
	}
}

// Whose says whose code a goroutine is in.
func (w *Watch) Whose(g Goroutine) Party {
	switch {
	case g.IsIn(modelMark):
		return Model
	case g.IsIn(implMark) || slices.ContainsFunc(g.Frames, w.owns):
		return Impl
	}
	return Judge
}

// owns also goes by the start of a name, since a method's has that of its type, and a closure's that of its function.
func (w *Watch) owns(f Frame) bool {
	for name := plain(f.Function); name != ""; name = name[:max(0, strings.LastIndex(name, "."))] {
		if _, owns := w.owners.Load(name); owns {
			return true
		}
	}
	return false
}

// IsAllMarked reports whether every way into an implementation of the type F leaves a mark. That is so for a function
// which returns only plain data, or such functions. A stack from another process can then be judged without a Watch.
func IsAllMarked[F any]() bool { return isAllMarked(reflect.TypeFor[F](), deepestEmbedding) }

func isAllMarked(t reflect.Type, depth int) bool {
	if t.Kind() != reflect.Func || depth == 0 {
		return false
	}
	for result := range t.Outs() {
		if result.Kind() == reflect.Slice {
			result = result.Elem()
		}
		isPlain := result.PkgPath() == "" && (result.Kind() <= reflect.Complex128 || result.Kind() == reflect.String)
		if !isPlain && !isAllMarked(result, depth-1) {
			return false
		}
	}
	return true
}
