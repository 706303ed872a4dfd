// Package nopanic tests the promise that nil, zero and failed values are safe
// to use.
package nopanic

import (
	"context"
	"fmt"
	"reflect"
	"testing"
)

// Check calls every function among the values, and every exported method of the
// others, and fails the test for each call that panics. A pointer stands for
// nil and a zero value of its type as well. Each parameter takes in turn its
// zero value and each value of its type. Sequences that come back are run.
func Check(t *testing.T, values ...any) {
	t.Helper()
	var pool []reflect.Value
	seen := map[reflect.Type]bool{}
	for _, value := range values {
		v := reflect.ValueOf(value)
		pool = append(pool, v)
		if v.Kind() == reflect.Pointer && !seen[v.Type()] {
			seen[v.Type()], pool = true, append(pool, reflect.Zero(v.Type()), reflect.New(v.Type().Elem()))
		}
	}
	candidates := append([]reflect.Value{reflect.ValueOf(context.Background()), reflect.ValueOf(-1), reflect.ValueOf(1)}, pool...)
	for _, v := range pool {
		if v.Kind() == reflect.Func {
			try(t, v.Type().String(), v, nil, candidates)
		}
		for method, bound := range v.Methods() {
			if dereferencesNil(v, method.Name) {
				continue
			}
			try(t, fmt.Sprintf("%v.%s", v.Type(), method.Name), bound, nil, candidates)
		}
	}
}

// dereferencesNil reports whether v is a nil pointer and the method has a value
// receiver. Such a call panics before any code of the method runs.
func dereferencesNil(v reflect.Value, method string) bool {
	if v.Kind() != reflect.Pointer || !v.IsNil() {
		return false
	}
	_, onValue := v.Type().Elem().MethodByName(method)
	return onValue
}

// try completes the arguments in every way.
func try(t *testing.T, name string, f reflect.Value, args, candidates []reflect.Value) {
	t.Helper()
	count, variadic := f.Type().NumIn(), f.Type().IsVariadic()
	if len(args) == count || variadic && len(args) == count-1 {
		call(t, name, f, args)
	}
	if len(args) == count {
		return
	}
	wanted := f.Type().In(len(args))
	if variadic && len(args) == count-1 {
		wanted = wanted.Elem()
	}
	try(t, name, f, append(args, reflect.Zero(wanted)), candidates)
	for _, c := range candidates {
		if c.Type().AssignableTo(wanted) {
			try(t, name, f, append(args, c), candidates)
		}
	}
}

func call(t *testing.T, name string, f reflect.Value, args []reflect.Value) {
	t.Helper()
	defer func() {
		if cause := recover(); cause != nil {
			t.Errorf("%s%v panics: %v", name, args, cause)
		}
	}()
	for _, result := range f.Call(args) {
		if result.Kind() == reflect.Func && result.Type().CanSeq() {
			result.Seq()(func(reflect.Value) bool { return true })
		}
	}
}
