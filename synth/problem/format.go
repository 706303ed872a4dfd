package problem

import (
	"fmt"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/datalog"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// Format writes a program as the folder's own tool loads it: any directives, and
// then the rules, one a line. For a Popper folder that is [datalog.Program.Prolog].
//
// For a fact folder it is what the .dl file lacks. That is the rules, and a
// declaration for each relation that the learner has invented. A relation with a name
// that Soufflé reserves, such as output, gets an underscore and a new declaration.
func (f *Folder) Format(p *datalog.Program) string {
	if f == nil {
		return p.String()
	}
	if f.Prolog {
		return p.Prolog()
	}
	var lines []string
	names := map[string]string{}
	rename := func(l *datalog.Literal) {
		if names[l.Relation] == "" && !l.IsComparison() {
			d := p.Signature().Lookup(l.Relation)
			name := d.Name()
			for souffle.IsReserved(d.Name()) && p.Signature().Lookup(name) != nil {
				name += "_"
			}
			names[l.Relation], lines = name, append(lines, f.declare(d, name)...)
		}
		if !l.IsComparison() {
			l.Relation = names[l.Relation]
		}
	}
	rules := p.Rules()
	for i, r := range rules {
		rename(&rules[i].Head)
		for j := range r.Body {
			rename(&r.Body[j])
		}
	}
	for _, r := range rules {
		lines = append(lines, r.String())
	}
	return strings.Join(lines, "\n")
}

// declare returns the directives that a relation needs under a name, if any.
func (f *Folder) declare(d *logic.Decl, name string) []string {
	var columns []string
	for c, sort := range d.Args() {
		columns = append(columns, fmt.Sprintf("x%d: %s", c+1, souffle.QuoteName(sort)))
	}
	declaration := fmt.Sprintf(".decl %s(%s)", souffle.QuoteRelation(name), strings.Join(columns, ", "))
	switch {
	case f.Facts.Signature().Lookup(d.Name()) == nil:
		return []string{declaration}
	case name == d.Name():
		return nil
	case d.Interpreted():
		return []string{declaration, fmt.Sprintf(`.input %s(filename="%s.facts")`, name, d.Name())}
	}
	return []string{declaration, fmt.Sprintf(`.output %s(filename="%s.csv")`, name, d.Name())}
}
