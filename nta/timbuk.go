package nta

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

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
// As in libvata, the sections before Transitions may come in any order, a section
// or an arity may be missing, and a transition may use what is not listed. A name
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
	p := timbukParser{rest: text, nextLine: 1, keywords: missingKeywords(text)}
	p.automaton()
	if p.err != nil {
		return nil, p.err
	}
	return p.builder.Build()
}

// missingKeywords returns, by lower case, those that the text never spells
// properly. Only they may be in another case, so a state can still be called final.
func missingKeywords(text string) map[string]string {
	missing := map[string]string{}
	for _, keyword := range timbukKeywords {
		missing[strings.ToLower(keyword)] = keyword
	}
	p, previous := timbukParser{rest: text}, ""
	for p.advance(); p.kind != timbukEnd && missing["transitions"] != ""; p.advance() {
		endsHeading := p.text == "States" && strings.EqualFold(previous, "Final") && p.line == p.nextLine
		if p.kind == timbukSyntax && !endsHeading {
			delete(missing, strings.ToLower(p.text))
		}
		previous = p.text
	}
	return missing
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

	builder         Builder
	symbols, states timbukNames
	finals          []string          // as written, since the list of states may follow
	keywords        map[string]string // see missingKeywords
	// inTransitions is set in the last section, where no word is a keyword.
	inTransitions bool
}

// timbukNames reads a name as the first one with its Unicode normal form, unless
// the file lists it as it is written.
type timbukNames struct {
	first  map[string]string // by normal form
	listed map[string]bool
}

func (n *timbukNames) use(name string) string {
	if n.listed[name] {
		return name
	}
	key := norm.NFC.String(name)
	if first, ok := n.first[key]; ok {
		return first
	}
	if n.first == nil {
		n.first, n.listed = map[string]string{}, map[string]bool{}
	}
	n.first[key] = name
	return name
}

func (n *timbukNames) list(name string) string {
	if n.use(name) != name {
		n.listed[name] = true
	}
	return name
}

func (p *timbukParser) fail(line int, format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d: %s", line, fmt.Sprintf(format, args...))
	}
	p.kind, p.rest = timbukEnd, ""
}

func (p *timbukParser) automaton() {
	p.advance()
	seen := map[string]bool{}
	for len(seen) == 0 || p.kind != timbukEnd && !p.inTransitions {
		section := p.text
		if p.kind != timbukSyntax || !slices.Contains(timbukKeywords, section) {
			p.unexpected("Ops, Automaton, States, Final States or Transitions")
			return
		}
		if seen[section] {
			p.fail(p.nextLine, "%q starts a second section of its kind; a file holds one automaton", section)
		}
		seen[section], p.inTransitions = true, section == "Transitions"
		p.advance()
		p.section(section)
	}
	for _, name := range p.finals {
		p.builder.Final(p.states.use(name))
	}
	for p.kind != timbukEnd {
		p.transition()
	}
}

func (p *timbukParser) section(keyword string) {
	switch keyword {
	case "Ops":
		for p.kind == timbukName {
			name := p.symbols.list(p.name("a symbol"))
			if p.accept(":") { // without an arity, the symbol's uses declare it
				p.declare(name, p.name("an arity"))
			}
		}
	case "Automaton":
		if p.kind == timbukName {
			p.advance()
		}
	case "States":
		for p.kind == timbukName {
			p.builder.state(p.states.list(p.listedState()))
		}
	case "Final":
		if p.kind == timbukEnd || !strings.EqualFold(p.text, "States") {
			p.unexpected(`"States"`)
		}
		p.advance()
		for p.kind == timbukName {
			p.finals = append(p.finals, p.listedState())
		}
	}
}

func (p *timbukParser) declare(name, arity string) {
	n, err := strconv.Atoi(arity)
	symbol := logic.Symbol{Name: name, Arity: n}
	if err != nil || treeauto.CheckSymbol(symbol) != nil {
		p.fail(p.line, "symbol %.80q has arity %.80q; it must be a number from 0 to %d", name, arity, treeauto.MaxArity)
	}
	p.builder.symbols = append(p.builder.symbols, symbol)
}

func (p *timbukParser) listedState() string {
	name := p.name("a state")
	if p.accept(":") && p.name("0") != "0" {
		p.fail(p.line, "state %.80q may be followed only by :0", name)
	}
	return name
}

func (p *timbukParser) transition() {
	name := p.symbols.use(p.name("a transition"))
	line := p.line
	var children []string
	if p.accept("(") && !p.accept(")") {
		for more := true; more; more = p.accept(",") {
			children = append(children, p.states.use(p.name("a state")))
			if len(children) > treeauto.MaxArity {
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
	p.builder.Transition(p.states.use(p.name("a state")), name, children...)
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
		p.word(p.take(n))
	case p.rest[0] == '-':
		p.kind, p.text = timbukSyntax, p.take(len("->"))
	default:
		p.kind, p.text = timbukSyntax, p.take(1)
	}
}

func (p *timbukParser) word(word string) {
	// A keyword in another case counts where a section can start.
	mayOpen := p.nextLine > p.line || p.kind == timbukEnd
	p.kind, p.text = timbukName, word
	if p.inTransitions {
		return
	}
	if keyword := p.keywords[strings.ToLower(word)]; keyword != "" && mayOpen {
		p.text = keyword
	}
	if slices.Contains(timbukKeywords, p.text) {
		p.kind = timbukSyntax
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

var timbukKeywords = []string{"Ops", "Automaton", "States", "Final", "Transitions"}
