package nta

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
)

// WriteTimbuk writes an explicit automaton, under a name, as [ReadTimbuk] reads
// it. The format has no place for costs, nor for names with line breaks. Other
// tools do not read quoted names, which are written only where needed.
func (a *Automaton) WriteTimbuk(w io.Writer, name string) error {
	table, err := a.Table()
	if err != nil {
		return err
	}
	spell := func(name string) string {
		decoded, fault := textfile.Decode([]byte("'" + name))
		if fault != nil || decoded[1:] != name || strings.Contains(name, "\n") {
			err = fmt.Errorf("the name %q cannot be written in Timbuk", name)
		}
		if name == "" || name[0] == '\'' || bareLength(name) < len(name) || slices.Contains(timbukKeywords, name) {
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
		b.WriteString(spell(t.Symbol))
		if len(t.Children) > 0 {
			list("(", ",", ")", t.Children)
		}
		fmt.Fprintf(&b, " -> %s\n", spell(t.Target))
	}
	if err != nil {
		return err
	}
	return write(w, b.String())
}
