package problem

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"
)

// A value is a place in a JSON text that is known to be well formed. Values are
// read where they stand, with no tree beside the text. Passing over one costs
// its length, and the format nests five deep, so reading stays linear.
//
// The zero value stands for a key that is absent or null.
type value struct {
	*source
	start, end int
}

// rootValue checks the syntax of the whole text.
func rootValue(s *source) value {
	data := unsafe.Slice(unsafe.StringData(s.text), len(s.text)) //nolint:gosec // only read; a copy would double the memory
	if !json.Valid(data) {
		offset, message := 0, "invalid JSON"
		if fault, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data, new(json.RawMessage))); ok {
			offset, message = explainSyntax(s.text, fault)
		}
		s.failAt(offset, "%s", message)
		return value{}
	}
	return value{s, s.skipSeparators(0), len(strings.TrimRight(s.text, " \t\n"))}
}

func explainSyntax(text string, fault *json.SyntaxError) (offset int, message string) {
	offset, message = max(0, int(fault.Offset)-1), fault.Error()
	r, _ := utf8.DecodeRuneInString(text[offset:])
	switch {
	case strings.Contains(message, "unexpected end"):
		return len(text), "the JSON text ends too early"
	case strings.Contains(message, "max depth"):
		return offset, "the JSON text is nested more than 10000 levels deep"
	case r == '/':
		return offset, "JSON has no comments"
	case (r == ']' || r == '}') && strings.HasSuffix(strings.TrimSpace(text[:offset]), ","):
		return offset, fmt.Sprintf("JSON allows no comma before %q", r)
	case r >= utf8.RuneSelf: // the message would show only its first byte
		return offset, fmt.Sprintf("invalid character %q (%U) in JSON", r, r)
	}
	return offset, message
}

func (s *source) skipSeparators(at int) int {
	for s.text[at] <= ' ' || s.text[at] == ',' || s.text[at] == ':' {
		at++
	}
	return at
}

// valueAt returns the value that starts at an offset inside a list or object.
func (s *source) valueAt(start int) value {
	text, at := s.text, start
	if c := text[at]; c != '"' && c != '[' && c != '{' {
		return value{s, start, start + strings.IndexAny(text[start:], ",]} \t\n")}
	}
	for depth := 0; ; {
		switch text[at] {
		case '"':
			for at++; text[at] != '"'; at++ {
				if text[at] == '\\' {
					at++
				}
			}
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
		at++
		if depth == 0 {
			return value{s, start, at}
		}
	}
}

func (v value) present() bool { return v.source != nil }

func (v value) raw() string { return v.text[v.start:v.end] }

// parts yields the items of a list, or the keys and values of an object in turn.
func (v value) parts(yield func(value) bool) {
	for at := v.skipSeparators(v.start + 1); at < v.end-1; {
		part := v.valueAt(at)
		if !yield(part) {
			return
		}
		at = v.skipSeparators(part.end)
	}
}

func (v value) failf(format string, args ...any) { v.failWithin(0, format, args...) }

func (v value) failWithin(offset int, format string, args ...any) {
	if v.present() && v.err == nil {
		v.failAt(v.start+offset, format, args...)
		v.err.Path = v.path()
	}
}

// path finds the way from the root down to v.
func (v value) path() string {
	var path strings.Builder
	for outer := v.valueAt(v.skipSeparators(0)); outer.start != v.start; {
		var key value
		index, inObject := 0, outer.raw()[0] == '{'
		for part := range outer.parts {
			if inObject && index%2 == 0 {
				key = part
			}
			if v.start < part.end {
				outer = part
				break
			}
			index++
		}
		if inObject {
			path.WriteString("." + key.raw()[1:len(key.raw())-1])
		} else {
			fmt.Fprintf(&path, "[%d]", index)
		}
	}
	return strings.TrimPrefix(path.String(), ".")
}

var kinds = map[byte]string{'{': "an object", '[': "a list", '"': "a string", 't': "true", 'f': "false", 'n': "null"}

func (v value) failKind(wanted string) {
	found, known := kinds[v.raw()[0]]
	if !known {
		found = "a number"
	}
	v.failf("expected %s, found %s", wanted, found)
}

// is reports whether v is present and starts with the character of its kind.
func (v value) is(first byte) bool {
	if !v.present() || v.err != nil {
		return false
	}
	if v.text[v.start] != first {
		v.failKind(kinds[first])
	}
	return v.err == nil
}

// items yields the items of a list, until there is a fault.
func (v value) items(yield func(value) bool) {
	if v.is('[') {
		v.parts(func(item value) bool { return v.goOn() && yield(item) })
	}
}

// list appends the items of a list to a buffer that it empties first.
func (v value) list(buffer []value) []value {
	buffer = buffer[:0]
	for item := range v.items {
		buffer = append(buffer, item)
	}
	return buffer
}

// members yields the keys and values of an object, until there is a fault.
func (v value) members() iter.Seq2[value, value] {
	return func(yield func(key, member value) bool) {
		if !v.is('{') {
			return
		}
		var key value
		seen := map[string]bool{}
		for part := range v.parts {
			if !key.present() {
				key = part
				continue
			}
			name := key.name()
			if seen[name] {
				key.failf("duplicate key %q", name)
			}
			if !v.goOn() || !yield(key, part) {
				return
			}
			seen[name], key = true, value{}
		}
	}
}

// fields returns the members of an object that may have only the given keys.
func (v value) fields(keys ...string) map[string]value {
	fields := map[string]value{}
	for key, member := range v.members() {
		if !slices.Contains(keys, key.name()) {
			key.failf("unknown key %q; the keys here are %s", key.name(), strings.Join(keys, ", "))
		} else if member.raw() != "null" {
			fields[key.name()] = member
		}
	}
	return fields
}

// name returns a string, or a number as it is written.
func (v value) name() string {
	if !v.present() {
		return ""
	}
	switch raw := v.raw(); {
	case raw[0] == '-' || '0' <= raw[0] && raw[0] <= '9':
		return raw
	case raw[0] != '"':
		v.failKind("a string")
		return ""
	case strings.IndexByte(raw, '\\') < 0:
		return v.spellings.Unify(raw[1 : len(raw)-1])
	}
	return v.spellings.Unify(v.unescape())
}

func (v value) unescape() string {
	var text string
	err := json.Unmarshal([]byte(v.raw()), &text)
	// The decoder would quietly give every lone surrogate the same character.
	written := strings.Count(v.raw(), "\uFFFD") + strings.Count(strings.ToLower(v.raw()), `\ufffd`)
	if err != nil || strings.Count(text, "\uFFFD") > written {
		v.failf(`a \u escape is half of a surrogate pair`)
	}
	return text
}

// offsetOf returns how far into v a string's character number n is written.
func (v value) offsetOf(n int) int {
	raw, at := v.raw(), 1
	for ; n > 0 && at < len(raw)-1; n-- {
		_, width := utf8.DecodeRuneInString(raw[at:])
		switch escape := strings.ToLower(raw[at:min(at+4, len(raw))]); {
		case `\ud8` <= escape && escape <= `\udb`:
			width = len(`\ud800\udc00`)
		case strings.HasPrefix(escape, `\u`):
			width = len(`\u0000`)
		case escape[0] == '\\':
			width = len(`\n`)
		}
		at += width
	}
	return min(at, len(raw)-1)
}

// names returns a list of names.
func (v value) names() []string {
	var names []string
	for item := range v.items {
		names = append(names, item.name())
	}
	return names
}

// integer returns 0 for a value that is absent.
func (v value) integer(least, most int) int {
	if !v.present() {
		return 0
	}
	n, err := strconv.ParseFloat(v.raw(), 64)
	if err != nil || n != math.Floor(n) || n < float64(least) || n > float64(most) {
		v.failf("expected a whole number from %d to %d", least, most)
		return least
	}
	return int(n)
}

// boolean returns false for a value that is absent.
func (v value) boolean() bool {
	if !v.present() {
		return false
	}
	if v.raw() != "true" && v.raw() != "false" {
		v.failKind("true or false")
	}
	return v.raw() == "true"
}
