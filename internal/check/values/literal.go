package values

import (
	"cmp"
	"fmt"
	"reflect"
	"strconv"
)

// Literal gives a string, a number or a boolean as Go writes it. It reports false for any other type.
func Literal[T any](value T) (string, bool) {
	switch v := reflect.ValueOf(&value).Elem(); {
	case v.Kind() == reflect.String:
		return strconv.Quote(v.String()), true
	case v.Kind() == reflect.Bool:
		return strconv.FormatBool(v.Bool()), true
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10), true
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10), true
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits()), true
	}
	return "", false
}

// ParseLiteral is the reverse of Literal.
func ParseLiteral[T any](text string) (value T, err error) {
	switch v := reflect.ValueOf(&value).Elem(); {
	case v.Kind() == reflect.String:
		err = into(v.SetString)(strconv.Unquote(text))
	case v.Kind() == reflect.Bool:
		err = into(v.SetBool)(strconv.ParseBool(text))
	case v.CanInt():
		err = into(v.SetInt)(strconv.ParseInt(text, 10, v.Type().Bits()))
	case v.CanUint():
		err = into(v.SetUint)(strconv.ParseUint(text, 10, v.Type().Bits()))
	case v.CanFloat():
		err = into(v.SetFloat)(strconv.ParseFloat(text, v.Type().Bits()))
	default:
		err = strconv.ErrSyntax
	}
	if err != nil {
		return value, fmt.Errorf("is no Go literal of the type %v", reflect.TypeFor[T]())
	}
	return value, nil
}

func into[T any](set func(T)) func(T, error) error {
	return func(value T, err error) error {
		set(value)
		return err
	}
}

// Compare orders strings and numbers. It gives 0 for any other type.
func Compare[T any](a, b T) int {
	switch x, y := reflect.ValueOf(&a).Elem(), reflect.ValueOf(&b).Elem(); {
	case x.Kind() == reflect.String:
		return cmp.Compare(x.String(), y.String())
	case x.CanInt():
		return cmp.Compare(x.Int(), y.Int())
	case x.CanUint():
		return cmp.Compare(x.Uint(), y.Uint())
	case x.CanFloat():
		return cmp.Compare(x.Float(), y.Float())
	}
	return 0
}

// IsFlat reports whether a type refers to no memory that can be changed, so that its copies share nothing.
func IsFlat[T any]() bool { return isFlat(reflect.TypeFor[T]()) }

func isFlat(t reflect.Type) bool {
	switch t.Kind() {
	case reflect.Array:
		return isFlat(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if !isFlat(field.Type) {
				return false
			}
		}
		return true
	}
	return t.Kind() <= reflect.Complex128 || t.Kind() == reflect.String
}
