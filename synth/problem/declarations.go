package problem

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/logic"
)

// A declaration is a relation of a .dl file.
type declaration struct {
	name          string
	sorts         []string
	input, output bool
	offset        int
}

// dlToken matches a comment, a string, a directive or name, or any other
// character that is no space.
var dlToken = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?s)//[^\n]*|/\*.*?(?:\*/|$)|"(?:[^"\\\n]|\\.)*"|\.?[\pL\pM\pN_?]+|[^\s\pZ]`)
})

// A dlReader reads the directives of a .dl file.
type dlReader struct {
	source
	tokens [][]int // the start and end of each one to come
}

// parseDeclarations returns the relations of a .dl file, and the signature of
// its inputs and outputs.
func parseDeclarations(text string) ([]*declaration, *logic.Signature, error) {
	r := &dlReader{source: source{text: text}}
	r.tokens = slices.DeleteFunc(dlToken().FindAllStringIndex(text, -1), func(t []int) bool {
		token := text[t[0]:t[1]]
		if strings.HasPrefix(token, "/*") && !strings.HasSuffix(token[2:], "*/") {
			r.failAt(t[0], "this comment is never closed")
		}
		return strings.HasPrefix(token, "//") || strings.HasPrefix(token, "/*")
	})
	var relations, marks []*declaration
	for len(r.tokens) > 0 && r.err == nil {
		switch {
		case r.accept(".decl"):
			names := r.names()
			sorts := r.columns()
			for _, d := range names {
				d.sorts, relations = sorts, append(relations, d)
			}
		case r.accept(".input"):
			marks = append(marks, r.marked(true)...)
		case r.accept(".output"):
			marks = append(marks, r.marked(false)...)
		default:
			r.tokens = r.tokens[1:]
		}
	}
	r.mark(relations, marks)
	sig := r.signature(relations)
	if r.err != nil {
		return nil, nil, r.err
	}
	return relations, sig, nil
}

// peek returns the next token, which is empty at the end, and its offset.
func (r *dlReader) peek() (string, int) {
	if len(r.tokens) == 0 || r.err != nil {
		return "", len(r.text)
	}
	return r.text[r.tokens[0][0]:r.tokens[0][1]], r.tokens[0][0]
}

func (r *dlReader) accept(token string) bool {
	next, _ := r.peek()
	if next == token {
		r.tokens = r.tokens[1:]
	}
	return next == token
}

func (r *dlReader) expected(what string) {
	if token, offset := r.peek(); token == "" {
		r.failAt(offset, "expected %s, found the end", what)
	} else {
		r.failAt(offset, "expected %s, found %q", what, token)
	}
}

func (r *dlReader) expect(token string) {
	if !r.accept(token) {
		r.expected(`"` + token + `"`)
	}
}

func (r *dlReader) name(what string) string {
	token, _ := r.peek()
	if first, _ := utf8.DecodeRuneInString(token); !unicode.IsLetter(first) && first != '_' && first != '?' {
		r.expected(what)
		return ""
	}
	r.tokens = r.tokens[1:]
	return token
}

func (r *dlReader) names() []*declaration {
	var names []*declaration
	for more := true; more; more = r.accept(",") {
		_, offset := r.peek()
		names = append(names, &declaration{name: r.name("the name of a relation"), offset: offset})
	}
	return names
}

func (r *dlReader) columns() []string {
	if r.expect("("); r.accept(")") {
		return nil
	}
	var sorts []string
	for more := true; more; more = r.accept(",") {
		r.name("the name of a column")
		r.expect(":")
		sorts = append(sorts, r.name("a type"))
	}
	r.expect(")")
	return sorts
}

// marked reads the rest of .input or .output.
func (r *dlReader) marked(input bool) []*declaration {
	names := r.names()
	for _, d := range names {
		d.input, d.output = input, !input
	}
	// Going on without these would silently read other rows than Soufflé does.
	for open := r.accept("("); open && input && r.err == nil && !r.accept(")"); r.tokens = r.tokens[min(1, len(r.tokens)):] {
		switch token, offset := r.peek(); token {
		case "":
			r.expect(")")
		case "filename", "delimiter", "headers", "columns", "rfc4180":
			r.failAt(offset, "the parameter %s is not supported: rows are read from %s.facts, separated by tabs", token, names[0].name)
		}
	}
	return names
}

func (r *dlReader) mark(relations, marks []*declaration) {
	byName := map[string]*declaration{}
	for _, d := range relations {
		if byName[d.name] != nil {
			r.failAt(d.offset, "%s is declared twice", d.name)
		}
		byName[d.name] = d
	}
	for _, mark := range marks {
		d := byName[mark.name]
		if d == nil {
			r.failAt(mark.offset, "%s has no .decl", mark.name)
			return
		}
		if d.input, d.output = d.input || mark.input, d.output || mark.output; d.input && d.output {
			r.failAt(mark.offset, "%s is both an input and an output; declare a second relation for one of them", d.name)
		}
	}
	if !slices.ContainsFunc(relations, func(d *declaration) bool { return d.output }) {
		r.failAt(len(r.text), "no relation is declared as .output")
	}
}

func (r *dlReader) signature(relations []*declaration) *logic.Signature {
	var sorts []string
	var decls []*logic.Decl
	for _, d := range relations {
		role := logic.RelationVariable
		switch {
		case d.input:
			role = logic.Relation
		case !d.output:
			continue
		}
		if len(d.sorts) > logic.MaxArity {
			r.failAt(d.offset, "%s has %d columns; the limit is %d", d.name, len(d.sorts), logic.MaxArity)
		}
		sorts, decls = append(sorts, d.sorts...), append(decls, logic.NewDecl(role, d.name, d.sorts, ""))
	}
	slices.Sort(sorts)
	return logic.NewSignature(slices.Compact(sorts)...).Declare(decls...)
}
