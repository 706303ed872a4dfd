package souffle

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/internal/background"
)

// An Includer returns the file that another one includes under a name.
type Includer func(from *Source, name string) (*Source, error)

// Files that include each other, and macros that double, would never end.
const (
	maxIncludes = 1000
	maxExpanded = 1 << 22 // tokens
)

// A preprocessor does what the C preprocessor does for Soufflé, but for macros with
// parameters. After an error it yields only the end.
type preprocessor struct {
	include  Includer
	warnings *background.Warnings
	files    []*openFile // the innermost last
	once     map[string]bool
	macros   map[string][]token
	pending  []token // of a macro, the next one last
	branches []branch

	includes, bytes, expanded int
	err                       *Error
}

type openFile struct {
	*lexer
	ahead token
}

func (f *openFile) advance() (t token) {
	t, f.ahead = f.ahead, f.next()
	return t
}

// line returns the tokens up to the end of the line.
func (f *openFile) line() (tokens []token) {
	for !f.ahead.first && f.ahead.kind != end {
		tokens = append(tokens, f.advance())
	}
	return tokens
}

// A branch is an #if that is open.
type branch struct {
	at Place
	// reading tells that its present part counts, and settled that no later one does.
	reading, settled bool
}

func (p *preprocessor) open(source *Source) {
	l := newLexer(source)
	p.files = append(p.files, &openFile{l, l.next()})
}

func (p *preprocessor) fail(err *Error) { p.err = cmp.Or(p.err, err) }

func (p *preprocessor) reading() bool {
	return len(p.branches) == 0 || p.branches[len(p.branches)-1].reading
}

func (p *preprocessor) next() token {
	for p.err == nil {
		if last := len(p.pending) - 1; last >= 0 {
			t := p.pending[last]
			p.pending = p.pending[:last]
			return t
		}
		file := p.files[len(p.files)-1]
		t := file.advance()
		_, isMacro := p.macros[t.text]
		switch {
		case t.kind == end && len(p.files) > 1:
			p.files = p.files[:len(p.files)-1]
		case t.kind == end && len(p.branches) > 0:
			p.fail(p.branches[0].at.Errorf("this #if has no #endif"))
		case t.kind == fault && t.text == openComment:
			p.fail(t.at.Errorf(openComment))
		case t.is("#") && t.first:
			p.command(t.at, file.line())
		case !p.reading():
		case t.kind == directive && (t.text == ".include" || t.text == ".once"):
			p.command(t.at, append([]token{{text: t.text[1:]}}, file.line()...))
		case t.kind == Name && isMacro:
			p.pending = p.expand(nil, t, map[string]bool{})
			slices.Reverse(p.pending)
		default:
			return t
		}
	}
	return token{at: p.err.Place}
}

// expand appends what a token stands for. A macro is not expanded inside itself.
func (p *preprocessor) expand(tokens []token, t token, inside map[string]bool) []token {
	body, isMacro := p.macros[t.text]
	p.expanded++
	if p.expanded > maxExpanded || len(inside) > maxNodes {
		p.fail(t.at.Errorf("the macros come to more than %d tokens, or nest more than %d deep", maxExpanded, maxNodes))
	}
	if t.kind != Name || !isMacro || inside[t.text] || p.err != nil {
		return append(tokens, t)
	}
	inside[t.text] = true
	for _, part := range body {
		part.at = t.at
		tokens = p.expand(tokens, part, inside)
	}
	delete(inside, t.text)
	return tokens
}

func (p *preprocessor) command(at Place, line []token) {
	if len(line) == 0 {
		return
	}
	name, args := line[0].text, line[1:]
	var first token
	if len(args) > 0 {
		first = args[0]
	}
	switch {
	case slices.Contains([]string{"if", "ifdef", "ifndef", "elif", "else", "endif"}, name):
		p.branch(at, name, args)
	case !p.reading():
	case name == "include" && first.kind == Symbol:
		p.includeFile(at, first.text)
	case name == "once" || name == "pragma" && first.text == "once":
		p.once[at.File] = true
	case name == "define" && len(args) > 1 && args[1].is("(") && !args[1].spaced:
		p.warnings.Addf("%v: #define %s has parameters, so it is not expanded", at, first.text)
	case name == "define" && first.kind == Name:
		p.macros[first.text] = args[1:]
	case name == "undef":
		delete(p.macros, first.text)
	case name == "error":
		text, _, _ := strings.Cut(at.Text[at.Offset:], "\n")
		p.fail(at.Errorf("%s", text))
	default:
		p.warnings.Addf("%v: this #%s is not understood, and is skipped", at, name)
	}
}

func (p *preprocessor) includeFile(at Place, name string) {
	source, err := p.include(at.Source, name)
	if err != nil {
		p.warnings.Addf("%v: #include %q is skipped: %v", at, name, err)
		return
	}
	p.includes++
	p.bytes += len(source.Text)
	if p.includes > maxIncludes || p.bytes > textfile.MaxSize {
		p.fail(at.Errorf("#include reads more than %d files or %d MiB; does a file include itself?", maxIncludes, textfile.MaxSize>>20))
	}
	if !p.once[source.File] {
		p.open(source)
	}
}

func (p *preprocessor) branch(at Place, name string, args []token) {
	if strings.HasPrefix(name, "if") {
		p.branches = append(p.branches, branch{at: at, settled: !p.reading()})
	}
	last := len(p.branches) - 1
	switch {
	case last < 0:
		p.fail(at.Errorf("this #%s has no #if", name))
	case name == "endif":
		p.branches = p.branches[:last]
	default:
		b := &p.branches[last]
		b.reading = !b.settled && p.holds(at, name, args)
		b.settled = b.settled || b.reading
	}
}

func (p *preprocessor) holds(at Place, name string, args []token) bool {
	c := &condition{parser: newParser(p.withoutMacros(name, args))}
	value := c.either()
	if c.err != nil || c.token.kind != end {
		p.warnings.Addf("%v: the condition of this #%s is not understood, and is taken to hold", at, name)
		return true
	}
	return value != 0
}

// withoutMacros yields a condition in which macros, and the tests for them, have their values.
func (p *preprocessor) withoutMacros(name string, args []token) func() token {
	var tokens []token
	if name == "else" {
		args = []token{{kind: Number, text: "1"}}
	}
	if name == "ifndef" {
		tokens = []token{{kind: Operator, text: "!"}}
	}
	testing := strings.HasSuffix(name, "def")
	for _, t := range args {
		switch _, defined := p.macros[t.text]; {
		case t.kind == Name && t.text == "defined":
			testing = true
		case t.kind == Name && testing:
			tokens, testing = append(tokens, token{kind: Number, text: strconv.Itoa(truth(defined))}), false
		default:
			tokens = p.expand(tokens, t, map[string]bool{})
		}
	}
	return func() (t token) {
		if len(tokens) > 0 {
			t, tokens = tokens[0], tokens[1:]
		}
		return t
	}
}

// A condition computes the value of an #if as it parses it.
type condition struct{ *parser }

func truth(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (c condition) either() int {
	value := c.both()
	for c.accept("||") {
		value = truth(c.both() != 0 || value != 0)
	}
	return value
}

func (c condition) both() int {
	value := c.comparison()
	for c.accept("&&") {
		value = truth(c.comparison() != 0 && value != 0)
	}
	return value
}

func (c condition) comparison() int {
	left := c.operand()
	if !c.at("==", "!=", "<", "<=", ">", ">=") {
		return left
	}
	operator := c.advance()
	right := c.operand()
	return truth(map[string]bool{
		"==": left == right, "!=": left != right, "<": left < right, "<=": left <= right, ">": left > right, ">=": left >= right,
	}[operator])
}

func (c condition) operand() int {
	c.nodes++
	switch {
	case c.err != nil || c.nodes > maxNodes:
	case c.accept("!"):
		return truth(c.operand() == 0)
	case c.accept("("):
		defer c.expect(")")
		return c.either()
	case c.token.kind == Name: // one that is no macro
		c.advance()
		return 0
	case c.token.kind == Number:
		if value, err := strconv.ParseInt(c.advance(), 0, 32); err == nil {
			return int(value)
		}
	}
	c.expected("a number")
	return 0
}
