package problem

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

const jsonVersion = 1

// The keys that each task adds to a problem and to an example.
var (
	problemKeys = map[Task][]string{Separate: {"implications"}, Query: {"free"}, Term: nil}
	exampleKeys = map[Task][]string{Separate: {"label"}, Query: {"answers", "rejected"}, Term: {"output"}}
)

var (
	symbolKeys  = []string{"relations", "functions", "constants"}
	contentKeys = append([]string{"domain"}, symbolKeys...)
)

type jsonReader struct {
	*source
	file         File
	declarations *declarations
	sig          *logic.Signature
	freeSorts    []string
	outputSort   string
	background   *structure.Background
	inherited    map[element]bool
	named        map[string]int // the index of each example that has a name
	cells        []value
}

func parseJSON(ctx context.Context, text string, s settings) (*File, error) {
	r := &jsonReader{source: &source{text: text, stop: ctx.Err}, declarations: newDeclarations(), named: map[string]int{}}
	if s.variablesSet {
		r.warnf("the bound on variables is ignored, as a JSON problem has a grammar of its own")
	}
	top := r.header(rootValue(r.source))
	for _, step := range []func(top map[string]value){r.signature, r.options, r.grammar, r.free, r.examples, r.implications} {
		if r.err == nil {
			step(top)
		}
	}
	return r.result(&r.file)
}

func require(object value, fields map[string]value, keys ...string) {
	for _, key := range keys {
		if !fields[key].present() {
			object.failf("the key %q is missing", key)
		}
	}
}

// header reads the version and the task, which decide what other keys are known.
func (r *jsonReader) header(root value) map[string]value {
	top := map[string]value{}
	for key, member := range root.members() {
		top[key.name()] = member
	}
	require(root, top, "version")
	if version, err := strconv.ParseFloat(top["version"].name(), 64); err != nil || version != jsonVersion {
		top["version"].failf("unknown version %s; this release reads version %d", top["version"].name(), jsonVersion)
	}
	require(root, top, "task")
	r.file.Task = Task(top["task"].name())
	own, known := problemKeys[r.file.Task]
	if !known {
		top["task"].failf("unknown task %q; the tasks are %s, %s and %s", r.file.Task, Separate, Query, Term)
	}
	keys := append([]string{
		"version", "task", "signature", "variables", "relation_variables", "function_variables",
		"grammar", "weights", "options", "background", "examples",
	}, own...)
	for _, key := range []string{"free", "implications"} { // programs write an empty list for what does not apply
		if v := top[key]; v.present() && !slices.Contains(own, key) && strings.Trim(v.raw(), "[] \t\n") == "" {
			keys = append(keys, key)
		}
	}
	top = root.fields(keys...)
	require(root, top, "signature", "grammar", "examples")
	return top
}

func (r *jsonReader) signature(top map[string]value) {
	d := r.declarations
	sig := top["signature"].fields("sorts", "relations", "functions", "constants")
	require(top["signature"], sig, "sorts")
	for sort := range sig["sorts"].items {
		d.addSort(sort)
	}
	if len(d.sorts) == 0 {
		sig["sorts"].failf("the signature needs a sort")
	}
	ranked := func(role logic.Role, object value) {
		for name, sorts := range object.members() {
			d.add(role, name, places(sorts.list(nil)))
		}
	}
	sorted := func(role logic.Role, object value) {
		for name, sort := range object.members() {
			d.add(role, name, []place{sort})
		}
	}
	ranked(logic.Relation, sig["relations"])
	ranked(logic.Function, sig["functions"])
	sorted(logic.Function, sig["constants"])
	sorted(logic.Variable, top["variables"])
	ranked(logic.RelationVariable, top["relation_variables"])
	ranked(logic.FunctionVariable, top["function_variables"])
	r.sig = d.signature()
}

func (r *jsonReader) free(top map[string]value) {
	if r.file.Task == Query && !top["free"].present() {
		top["task"].failf(`a query needs the key "free"`)
	}
	for at := range top["free"].items {
		switch d := r.file.Grammar.Signature().Lookup(at.name()); {
		case d == nil || d.Role() != logic.Variable:
			at.failf("%q is no declared variable", at.name())
		case slices.Contains(r.file.Free, d.Name()):
			at.failf("%q is listed twice", d.Name())
		case len(r.file.Free) == synth.MaxGrammarVariables:
			at.failf("more than %d answer variables", synth.MaxGrammarVariables)
		default:
			r.file.Free, r.freeSorts = append(r.file.Free, d.Name()), append(r.freeSorts, d.Sort())
		}
	}
}

func (r *jsonReader) examples(top map[string]value) {
	shared := r.content(structure.New(r.sig), top["background"].fields(contentKeys...))
	var err error
	r.background, err = shared.builder.Background()
	if err != nil {
		top["background"].failf("%v", err)
	}
	inBackground := r.additions(top["background"].fields(contentKeys...))
	r.inherited = shared.listed
	keys := slices.Concat([]string{"name"}, exampleKeys[r.file.Task], contentKeys)
	examples := top["examples"].list(nil)
	r.declarations.checkExamples(top["examples"], len(examples))
	r.checkCopies(inBackground, examples, keys)
	for _, at := range examples {
		if r.err == nil {
			r.file.Examples = append(r.file.Examples, r.example(at, at.fields(keys...)))
		}
	}
}

func (r *jsonReader) example(at value, fields map[string]value) Example {
	c := r.content(r.background.New(), fields)
	if name := fields["name"].name(); name != "" {
		if _, taken := r.named[name]; taken {
			fields["name"].failf("two examples are named %q", name)
		}
		r.named[name] = len(r.file.Examples)
		c.builder.Named(name)
	}
	e := Example{Structure: c.build(at)}
	switch label := fields["label"]; {
	case r.file.Task == Query:
		require(at, fields, "answers")
		e.Answers, e.Rejected = r.tuples(c, fields["answers"]), r.tuples(c, fields["rejected"])
	case r.file.Task == Term:
		require(at, fields, "output")
		e.Output = c.element(r.outputSort, fields["output"])
	case !label.present():
	case label.boolean():
		e.Label = Positive
	default:
		e.Label = Negative
	}
	return e
}

// A part is a domain or a table: a key of [contentKeys] and a name under it.
type part struct{ key, name string }

// additions counts the new elements and rows that an object gives to each part.
func (r *jsonReader) additions(fields map[string]value) map[part]int {
	counts := map[part]int{}
	for _, key := range []string{"domain", "relations", "functions"} {
		for name, list := range fields[key].members() {
			p := part{key, name.name()}
			for item := range list.items {
				if key != "domain" || !r.inherited[element{p.name, item.name()}] {
					counts[p]++
				}
			}
		}
	}
	return counts
}

// checkCopies refuses, before any is built, examples that would copy too much
// of the background by adding to its parts.
func (r *jsonReader) checkCopies(inBackground map[part]int, examples []value, keys []string) {
	total, copied := 0, 0
	for _, count := range inBackground {
		total += count
	}
	if total <= maxCopies/max(1, len(examples)) {
		return
	}
	for _, at := range examples {
		for p := range r.additions(at.fields(keys...)) {
			copied += inBackground[p]
			if copied > maxCopies {
				at.failf("the examples copy more than %d rows and elements of the background by adding to its tables and domains", maxCopies)
			}
		}
	}
}

func (r *jsonReader) content(b *structure.Builder, fields map[string]value) *content[value] {
	c := newContent[value](r.sig, b, r.inherited)
	for key, elements := range fields["domain"].members() {
		sort := sortAt(r.sig, key)
		for at := range elements.items {
			c.addElement(sort, at)
		}
	}
	tables := func(role logic.Role, object value) {
		for name, rows := range object.members() {
			d := c.symbol(role, name)
			for row := range rows.items {
				r.cells = row.list(r.cells)
				c.addRow(d, row, r.cells)
			}
		}
	}
	tables(logic.Relation, fields["relations"])
	tables(logic.Function, fields["functions"])
	for name, at := range fields["constants"].members() {
		if d := c.symbol(logic.Function, name); at.raw() != "null" {
			c.addRow(d, at, []value{at})
		}
	}
	return c
}

// tuples returns nil only for a list that is absent.
func (r *jsonReader) tuples(c *content[value], list value) []synth.Tuple {
	if !list.present() {
		return nil
	}
	tuples := []synth.Tuple{}
	for row := range list.items {
		r.cells = row.list(r.cells)
		if len(r.cells) != len(r.freeSorts) {
			row.failf("the tuple has %d elements for %d answer variables", len(r.cells), len(r.freeSorts))
			break
		}
		tuple := make(synth.Tuple, len(r.cells))
		for i, cell := range r.cells {
			tuple[i] = c.element(r.freeSorts[i], cell)
		}
		tuples = append(tuples, tuple)
	}
	return tuples
}

func (r *jsonReader) implications(top map[string]value) {
	for at := range top["implications"].items {
		pair := at.list(nil)
		if len(pair) != 2 {
			at.failf("an implication is a pair of names, not %d", len(pair))
			return
		}
		r.file.Implications = append(r.file.Implications, Implication{r.exampleAt(pair[0]), r.exampleAt(pair[1])})
	}
}

// exampleAt finds an example by its name, or as results refer to a nameless one.
func (r *jsonReader) exampleAt(at value) int {
	if i, ok := r.named[at.name()]; ok {
		return i
	}
	digits, marked := strings.CutPrefix(at.name(), "#")
	i, err := strconv.Atoi(digits)
	if !marked || err != nil || i < 0 || i >= len(r.file.Examples) {
		at.failf("no example is named %q", at.name())
	}
	return i
}
