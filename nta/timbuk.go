package nta

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/internal/treeauto"
	"github.com/folk-synth/folk/logic"
)

// maxTimbukBytes allows some three million transitions, which take about 1 GiB.
const maxTimbukBytes = 64 << 20

// ReadTimbuk reads an automaton in the format of Timbuk and libvata:
//
//	Ops zero:0 succ:1
//	Automaton Even
//	States even odd
//	Final States even
//	Transitions
//	zero -> even
//	succ(even) -> odd
//	succ(odd) -> even
//
// A list of Ops or States that is empty is inferred from the transitions. A name
// in single quotes, with a quote doubled, may hold any text. The input is UTF-8
// or UTF-16, of at most 64 MiB, and an arity is at most 255. An error names its
// line.
func ReadTimbuk(r io.Reader) (*Automaton, error) {
	if r == nil {
		return nil, errors.New("the reader is nil")
	}
	data, err := io.ReadAll(io.LimitReader(r, maxTimbukBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxTimbukBytes {
		return nil, fmt.Errorf("the automaton is larger than the limit of %d MiB", maxTimbukBytes>>20)
	}
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, err
	}
	p := timbukParser{rest: text, nextLine: 1, symbols: map[logic.Symbol]bool{}}
	if p.automaton(); p.err != nil {
		return nil, p.err
	}
	return p.builder.Build()
}

type timbukKind uint8

const (
	timbukEnd timbukKind = iota
	timbukName
	timbukSyntax // a keyword or punctuation
)

// A timbukParser keeps its first error, and after it sees only the end.
type timbukParser struct {
	rest string
	kind timbukKind
	text string
	// The lines of the token before the current one, and of the current one.
	line, nextLine int
	err            error

	builder Builder
	symbols map[logic.Symbol]bool
	// closed is set once a list of states has been given.
	closed bool
}

func (p *timbukParser) fail(line int, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
	p.kind, p.rest = timbukEnd, ""
}

func (p *timbukParser) automaton() {
	p.advance()
	p.expect("Ops")
	for p.kind == timbukName {
		name := p.name("a symbol")
		p.expect(":")
		p.declare(name, p.name("an arity"))
	}
	p.expect("Automaton")
	if p.kind == timbukName {
		p.advance()
	}
	p.expect("States")
	for p.kind == timbukName {
		p.builder.state(p.listedState())
	}
	p.closed = len(p.builder.states) > 0
	p.expect("Final")
	p.expect("States")
	for p.kind == timbukName {
		p.builder.Final(p.declared(p.listedState()))
	}
	p.expect("Transitions")
	for p.kind != timbukEnd {
		p.transition()
	}
}

func (p *timbukParser) declare(name, arity string) {
	n, err := strconv.Atoi(arity)
	symbol := logic.Symbol{Name: name, Arity: n}
	if err != nil || treeauto.CheckSymbol(symbol) != nil {
		p.fail(p.line, "symbol %.80q has arity %.80q; it must be a number from 0 to %d", name, arity, treeauto.MaxArity)
	}
	p.symbols[symbol] = true
	p.builder.symbols = append(p.builder.symbols, symbol)
}

func (p *timbukParser) listedState() string {
	name := p.name("a state")
	if p.accept(":") && p.name("0") != "0" {
		p.fail(p.line, "state %.80q may be followed only by :0", name)
	}
	return name
}

func (p *timbukParser) declared(state string) string {
	if _, ok := p.builder.states[state]; p.closed && !ok {
		p.fail(p.line, "state %.80q is not listed under States", state)
	}
	return state
}

func (p *timbukParser) transition() {
	name := p.name("a transition")
	line := p.line
	var children []string
	if p.accept("(") && !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			if children = append(children, p.declared(p.name("a state"))); len(children) > treeauto.MaxArity {
				p.fail(line, "symbol %.80q has more than the limit of %d children", name, treeauto.MaxArity)
			}
		}
		p.expect(")")
	}
	if p.nextLine > p.line {
		p.fail(line, `the transition has no "->"`)
	}
	p.expect("->")
	if p.nextLine > p.line {
		p.fail(line, "the transition has no target")
	}
	if len(p.symbols) > 0 && !p.symbols[logic.Symbol{Name: name, Arity: len(children)}] {
		p.fail(line, "symbol %.80q with arity %d is not listed under Ops", name, len(children))
	}
	p.builder.Transition(p.declared(p.name("a state")), name, children...)
}

func (p *timbukParser) accept(syntax string) bool {
	if p.kind != timbukSyntax || p.text != syntax {
		return false
	}
	p.advance()
	return true
}

func (p *timbukParser) expect(syntax string) {
	if !p.accept(syntax) {
		p.unexpected(strconv.Quote(syntax))
	}
}

func (p *timbukParser) name(what string) string {
	name := p.text
	if p.kind != timbukName {
		p.unexpected(what)
	}
	p.advance()
	return name
}

func (p *timbukParser) unexpected(wanted string) {
	if p.kind == timbukEnd {
		p.fail(p.line, "expected %s, found the end", wanted)
	}
	p.fail(p.nextLine, "expected %s, found %.80q", wanted, p.text)
}

func (p *timbukParser) take(bytes int) (text string) {
	text, p.rest = p.rest[:bytes], p.rest[bytes:]
	p.nextLine += strings.Count(text, "\n")
	return text
}

func (p *timbukParser) advance() {
	p.line = p.nextLine
	p.take(len(p.rest) - len(strings.TrimLeftFunc(p.rest, unicode.IsSpace)))
	switch n := bareLength(p.rest); {
	case p.rest == "":
		p.kind = timbukEnd
	case p.rest[0] == '\'':
		p.quoted()
	case n > 0:
		if p.kind, p.text = timbukName, p.take(n); isTimbukKeyword(p.text) {
			p.kind = timbukSyntax
		}
	case p.rest[0] == '-':
		p.kind, p.text = timbukSyntax, p.take(len("->"))
	default:
		p.kind, p.text = timbukSyntax, p.take(1)
	}
}

func (p *timbukParser) quoted() {
	var parts []string
	for strings.HasPrefix(p.rest, "'") {
		part, _, closed := strings.Cut(p.rest[1:], "'")
		if !closed || strings.Contains(part, "\n") {
			p.fail(p.nextLine, "a quote is not closed on its line")
			return
		}
		parts = append(parts, part)
		p.take(len(part) + 2)
	}
	p.kind, p.text = timbukName, strings.Join(parts, "'")
}

// bareLength returns the length of the unquoted name that starts the text.
func bareLength(text string) int {
	for i, r := range text {
		if unicode.IsSpace(r) || strings.ContainsRune("(),:", r) || strings.HasPrefix(text[i:], "->") {
			return i
		}
	}
	return len(text)
}

func isTimbukKeyword(word string) bool {
	return word == "Ops" || word == "Automaton" || word == "States" || word == "Final" || word == "Transitions"
}

// WriteTimbuk writes an explicit automaton, under a name, as [ReadTimbuk] reads
// it. The format has no place for costs, nor for names with line breaks. Other
// tools do not read quoted names, which are written only where needed.
func (a *Automaton) WriteTimbuk(w io.Writer, name string) error {
	table, err := a.Table()
	if err != nil {
		return err
	}
	spell := func(name string) string {
		if decoded, fault := textfile.Decode([]byte("'" + name)); fault != nil || decoded[1:] != name || strings.Contains(name, "\n") {
			err = fmt.Errorf("the name %q cannot be written in Timbuk", name)
		}
		if name == "" || name[0] == '\'' || bareLength(name) < len(name) || isTimbukKeyword(name) {
			return "'" + strings.ReplaceAll(name, "'", "''") + "'"
		}
		return name
	}
	var b strings.Builder
	list := func(before, between, after string, names []string) {
		b.WriteString(before)
		for i, name := range names {
			if i > 0 {
				b.WriteString(between)
			}
			b.WriteString(spell(name))
		}
		b.WriteString(after)
	}
	b.WriteString("Ops")
	for _, symbol := range a.Alphabet().Symbols() {
		fmt.Fprintf(&b, " %s:%d", spell(symbol.Name), symbol.Arity)
	}
	fmt.Fprintf(&b, "\nAutomaton %s\n", spell(name))
	list("States ", " ", "\n", table.States)
	list("Final States ", " ", "\nTransitions\n", table.Final)
	for _, t := range table.Transitions {
		if b.WriteString(spell(t.Symbol)); len(t.Children) > 0 {
			list("(", ",", ")", t.Children)
		}
		fmt.Fprintf(&b, " -> %s\n", spell(t.Target))
	}
	if err != nil {
		return err
	}
	return write(w, b.String())
}
