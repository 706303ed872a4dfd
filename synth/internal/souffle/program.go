package souffle

import (
	"context"
	"slices"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/background"
)

// A Program is the content of a .dl file.
type Program struct {
	Relations []*Relation
	byName    map[string]*Relation
	types     map[string]*typeDecl
	clauses   []clause
}

// A Relation is what .decl, .input and .output say of one.
type Relation struct {
	Name            string
	At              Place
	Columns, Types  []string
	Inputs, Outputs []IO
	equivalence     bool
}

// An IO is one .input or .output of a relation.
type IO struct {
	At         Place
	Parameters map[string]string
}

// A clause is the rules that stand before one full stop. If they are not understood,
// it still tells which relations they mention.
type clause struct {
	at           Place
	rules        []Rule
	fault        string
	heads, reads []string
}

// A programReader reads directives, and leaves rules to its parser.
type programReader struct {
	*parser
	*Program
	warnings   *background.Warnings
	marks      []mark
	components bool
	// What the clause in progress has shown so far.
	clause   clause
	inBody   bool
	previous [2]token // the last first
}

// A mark is an .input or .output, which may come before the .decl.
type mark struct {
	name  string
	input bool
	IO
}

// Read reads a .dl file. The error is an [*Error] or the context's.
func Read(ctx context.Context, source *Source, include Includer, warnings *background.Warnings) (*Program, error) {
	tokens := &preprocessor{include: include, warnings: warnings, once: map[string]bool{}, macros: map[string][]token{}}
	tokens.open(source)
	r := &programReader{Program: &Program{byName: map[string]*Relation{}, types: map[string]*typeDecl{}}, warnings: warnings}
	r.parser = newParser(tokens.next)
	r.next = func() token {
		r.note(r.token)
		return tokens.next()
	}
	for r.token.kind != end && r.err == nil {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if r.token.kind == directive {
			r.directive()
		} else {
			r.readClause()
		}
	}
	r.applyMarks(Place{source, len(source.Text)})
	switch {
	case tokens.err != nil:
		return nil, tokens.err
	case r.err != nil:
		return nil, r.err
	}
	return r.Program, nil
}

// note records the names that a clause applies, as each token is passed.
func (r *programReader) note(t token) {
	name, qualified := r.previous[0], r.previous[1].is(".") && !r.previous[0].spaced
	switch {
	case t.is(":-"):
		r.inBody = true
	case !t.is("(") || name.kind != Name || qualified:
	case r.inBody:
		r.clause.reads = append(r.clause.reads, name.text)
	default:
		r.clause.heads = append(r.clause.heads, name.text)
	}
	r.previous = [2]token{t, name}
}

func (r *programReader) readClause() {
	r.clause, r.inBody, r.previous = clause{at: r.token.at}, false, [2]token{}
	rules := r.rules()
	if r.err == nil {
		r.clause.rules = rules
	} else {
		r.clause.fault, r.err = "of its syntax ("+r.err.Message+")", nil
		r.skipClause()
	}
	r.clauses = append(r.clauses, r.clause)
}

// skipClause passes the next full stop that is not inside a name such as a.b.
func (r *programReader) skipClause() {
	for r.token.kind != end && r.token.kind != directive {
		t := r.token
		afterName := r.previous[0].kind == Name && !t.spaced
		r.advance()
		if t.is(".") && (!afterName || r.token.spaced) || t.kind == fault {
			return
		}
	}
}

func (r *programReader) directive() {
	at := r.token.at
	name := r.advance()
	switch name {
	case ".decl":
		r.declaration()
	case ".input", ".output":
		r.marks = append(r.marks, r.readMarks(name == ".input")...)
	case ".type":
		r.typeDeclaration()
	case ".symbol_type", ".number_type":
		r.declareType(at, r.name("a type"), &typeDecl{base: strings.TrimSuffix(name[1:], "_type")})
	case ".comp":
		r.components = true
		r.warnings.Addf("%v: components are not read, so all of this .comp is skipped", at)
		r.skipTo("{")
		r.skipBrackets("{", "}")
	case ".printsize": // this and the next two change no relation
		r.readMarks(false)
	case ".plan":
		for r.token.kind == Number || r.at(":", "(", ",", ")") {
			r.advance()
		}
	case ".functor":
		r.skipLine()
	default:
		r.warnings.Addf("%v: %s is not honoured", at, name)
		r.skipLine()
	}
}

func (r *programReader) skipLine() {
	for r.token.kind != end && r.token.kind != directive && !r.token.first {
		r.advance()
	}
}

func (r *programReader) skipTo(operator string) {
	for r.token.kind != end && !r.token.is(operator) {
		r.advance()
	}
}

func (r *programReader) skipBrackets(open, closer string) {
	r.expect(open)
	for depth := 1; depth > 0 && r.err == nil; r.advance() {
		depth += truth(r.token.is(open)) - truth(r.token.is(closer))
		if r.token.kind == end {
			r.expect(closer)
		}
	}
}

// qualifiedName reads a name such as a.b.
func (r *programReader) qualifiedName(what string) string {
	parts := []string{r.name(what)}
	for !r.token.spaced && r.accept(".") {
		parts = append(parts, r.name(what))
	}
	return strings.Join(parts, ".")
}

func (r *programReader) declaration() {
	var declared []*Relation
	for more := true; more; more = r.accept(",") {
		at := r.token.at
		declared = append(declared, &Relation{At: at, Name: r.name("the name of a relation")})
	}
	var columns, types []string
	r.expect("(")
	r.list(func() {
		columns = append(columns, r.name("the name of a column"))
		r.expect(":")
		types = append(types, r.qualifiedName("a type"))
	})
	qualifiers := r.qualifiers()
	for _, d := range declared {
		d.Columns, d.Types, d.equivalence = columns, types, qualifiers["eqrel"]
		switch {
		case r.byName[d.Name] != nil:
			r.fail(d.At.Errorf("%s is declared twice", d.Name))
		case len(types) > logic.MaxArity:
			r.fail(d.At.Errorf("%s has %d columns; the limit is %d", d.Name, len(types), logic.MaxArity))
		case d.equivalence && len(types) != 2:
			r.fail(d.At.Errorf("%s is an eqrel, so it must have 2 columns", d.Name))
		}
		r.Relations, r.byName[d.Name] = append(r.Relations, d), d
		for _, direction := range []string{"input", "output"} {
			if qualifiers[direction] {
				r.marks = append(r.marks, mark{d.Name, direction == "input", IO{At: d.At}})
			}
		}
	}
}

// The other qualifiers only choose how Soufflé stores and computes a relation.
var qualifierWords = strings.Fields(
	"input output eqrel choice printsize brie btree btree_delete inline no_inline magic no_magic overridable")

func (r *programReader) qualifiers() map[string]bool {
	found := map[string]bool{}
	for r.err == nil && r.token.kind == Name && slices.Contains(qualifierWords, r.token.text) {
		at := r.token.at
		if strings.HasPrefix(at.Text[at.Offset:], r.token.text+"(") { // the head of a rule
			break
		}
		word := r.advance()
		found[word] = true
		if word == "choice" {
			r.warnings.Addf("%v: choice-domain is not honoured: all rows are kept", at)
			r.skipLine()
		}
	}
	return found
}

func (r *programReader) readMarks(input bool) []mark {
	var marks []mark
	parameters := map[string]string{}
	for more := true; more; more = r.accept(",") {
		at := r.token.at
		marks = append(marks, mark{r.qualifiedName("the name of a relation"), input, IO{at, parameters}})
	}
	if r.accept("(") {
		r.list(func() {
			key := r.name("a parameter")
			r.expect("=")
			if r.token.kind != Name && r.token.kind != Symbol && r.token.kind != Number {
				r.expected("a value")
			}
			parameters[key] = r.advance()
		})
	}
	return marks
}

func (r *programReader) applyMarks(last Place) {
	for _, m := range r.marks {
		d := r.byName[m.name]
		switch {
		case d == nil && r.components:
			r.warnings.Addf("%v: %s is skipped: it has no .decl outside a component", m.At, m.name)
			continue
		case d == nil:
			r.fail(m.At.Errorf("%s has no .decl", m.name))
			return
		case m.input:
			d.Inputs = append(d.Inputs, m.IO)
		default:
			d.Outputs = append(d.Outputs, m.IO)
		}
		if d.Inputs != nil && d.Outputs != nil {
			r.fail(m.At.Errorf("%s is both an input and an output; declare a second relation for one of them", d.Name))
		}
	}
	switch {
	case slices.ContainsFunc(r.Relations, func(d *Relation) bool { return d.Outputs != nil }):
	case r.components:
		r.fail(last.Errorf("no relation is declared as .output outside a .comp, and components are not read"))
	default:
		r.fail(last.Errorf("no relation is declared as .output"))
	}
}
