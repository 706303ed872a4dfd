package problem

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/syntax"
)

// A tape holds the S-expressions of a text as spans, each list before its items.
type tape struct {
	*source
	spans []span
}

type span struct {
	start, end int32 // offsets in the text; a list has only its start
	next       int32 // the index of the span after this one and its items
}

// An sexpr is a name or a list on a tape.
type sexpr struct {
	*tape
	index int32
}

// scan returns the top-level expressions of the tape's text.
func (t *tape) scan() []sexpr {
	text := t.text
	// Most spans are a list, its head, or a name after a space. Growing a huge tape
	// would copy it again and again, in steps that hold up every goroutine.
	t.spans = make([]span, 0, min(2*strings.Count(text, "(")+strings.Count(text, " "), len(text)/2))
	var open []int
	for at := 0; at < len(text) && t.goOn(); {
		end, next := at+1, int32(len(t.spans))
		switch text[at] {
		case ' ', '\n':
		case ';':
			comment, _, _ := strings.Cut(text[at:], "\n")
			end = at + len(comment)
		case '(':
			open = append(open, len(t.spans))
			if len(open) > syntax.MaxDepth {
				t.failAt(at, "the lists are nested more than %d levels deep", syntax.MaxDepth)
			}
			t.spans = append(t.spans, span{start: int32(at)})
		case ')':
			if len(open) == 0 {
				t.failAt(at, `this ")" closes nothing`)
				break
			}
			t.spans[open[len(open)-1]].next, open = next, open[:len(open)-1]
		default:
			end = at + nameLength(text[at:])
			if end > at {
				t.spans = append(t.spans, span{int32(at), int32(end), next + 1})
			} else {
				_, width := utf8.DecodeRuneInString(text[at:])
				end += width
			}
		}
		at = end
	}
	if len(open) > 0 {
		t.failAt(int(t.spans[open[len(open)-1]].start), `this "(" is never closed`)
	}
	return t.between(nil, 0, int32(len(t.spans)))
}

func nameLength(text string) int {
	for i, r := range text {
		if r == '(' || r == ')' || r == ';' || (r <= ' ' || r >= utf8.RuneSelf) && unicode.IsSpace(r) {
			return i
		}
	}
	return len(text)
}

func (t *tape) between(buffer []sexpr, first, end int32) []sexpr {
	for i := first; i < end && t.err == nil; i = t.spans[i].next {
		buffer = append(buffer, sexpr{t, i})
	}
	return buffer
}

func (s sexpr) failf(format string, args ...any) {
	s.failAt(int(s.spans[s.index].start), format, args...)
}

func (s sexpr) isList() bool { return s.spans[s.index].end == 0 }

func (s sexpr) name() string {
	if s.isList() {
		s.failf("expected a name, found a list")
		return ""
	}
	at := s.spans[s.index]
	return s.spellings.Unify(s.text[at.start:at.end])
}

// list appends the items of a list to a buffer that it empties first. After a
// fault there are none.
func (s sexpr) list(buffer []sexpr) []sexpr {
	if !s.isList() {
		s.failf("expected a list, found %q", s.name())
	}
	return s.between(buffer[:0], s.index+1, s.spans[s.index].next)
}

// split returns the first item of a list and the others, or s and nothing after
// a fault. The buffer is as for list.
func (s sexpr) split(buffer []sexpr) (head sexpr, rest []sexpr) {
	items := s.list(buffer)
	if len(items) == 0 {
		s.failf("the list is empty")
		return s, nil
	}
	return items[0], items[1:]
}

// expect fails unless ok, and shows the form that s should have.
func (s sexpr) expect(ok bool, form string) bool {
	if !ok {
		s.failf("expected %s", form)
	}
	return s.err == nil
}
