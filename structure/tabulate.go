package structure

import (
	"fmt"
	"reflect"
)

// Function interprets a function of any arity by the Go function f. The domains
// are those of its arguments and then that of its result.
//
// F returns the result, or the result and whether it is defined. The function is
// also undefined where the result lies outside its domain. It is a mistake if the
// types of f are not those of the domains; [Unary] and [Binary] have the compiler
// check that.
func Function(function string, f any, domains ...AnyDomain) Interpretation {
	if len(domains) == 0 {
		return Interpretation{err: fmt.Errorf("the function %q has no domain for its result", function)}
	}
	return tabulate(function, f, len(domains)-1, columnsOf(domains))
}

// Predicate interprets a relation of any arity by the Go function holds, which
// takes a value of each domain and returns a bool.
func Predicate(relation string, holds any, domains ...AnyDomain) Interpretation {
	return tabulate(relation, holds, len(domains), columnsOf(domains))
}

func tabulate(symbol string, f any, arity int, columns []column) Interpretation {
	function := reflect.ValueOf(f)
	row := func(args []int) (string, bool) {
		values := make([]reflect.Value, len(args))
		for i, arg := range args {
			values[i] = columns[i].at(arg)
		}
		results := function.Call(values)
		switch {
		case len(columns) == arity:
			return "", results[0].Bool()
		case len(results) == 2 && !results[1].Bool():
			return "", false
		}
		return columns[arity].nameOf(results[0])
	}
	isNil := f == nil || function.Kind() == reflect.Func && function.IsNil()
	c := newInterpretation(symbol, !isNil, arity, row, columns...)
	if c.err != nil {
		return c
	}
	if t := function.Type(); t.Kind() != reflect.Func || !takes(t, columns[:arity]) || !returns(t, columns[arity:]) {
		var types []reflect.Type
		for _, column := range columns {
			types = append(types, column.goType)
		}
		c.err = fmt.Errorf("the Go function for %q has the type %v, which does not fit domains of %v", symbol, t, types)
	}
	return c
}

// takes reports whether a function can be called with a value of each column.
func takes(function reflect.Type, args []column) bool {
	fixed := function.NumIn()
	if function.IsVariadic() {
		fixed--
	}
	if len(args) < fixed || len(args) > fixed && !function.IsVariadic() {
		return false
	}
	for i, arg := range args {
		param := function.In(min(i, fixed))
		if i >= fixed {
			param = param.Elem()
		}
		if !arg.goType.AssignableTo(param) {
			return false
		}
	}
	return true
}

// returns reports whether a function has the results that [Function] asks for, or
// [Predicate] if there is no column.
func returns(function reflect.Type, result []column) bool {
	count := function.NumOut()
	flagged := count == len(result)+1 && function.Out(count-1).Kind() == reflect.Bool
	if len(result) == 0 {
		return flagged
	}
	return (count == 1 || flagged) && function.Out(0).AssignableTo(result[0].goType)
}
