package problem

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// WriteJSON writes the problem in the JSON format, an example to a line. What
// all examples took from one [structure.Background] is written once. Axioms and
// conjectures are left out.
//
// It writes nothing if the text would not read back as the same problem. In
// particular rules cannot be weighed by rule alone, and each variable has one
// sort, unlike those in the grammar of a .fol file with several sorts.
func (f *File) WriteJSON(w io.Writer) error {
	if err := f.check(context.Background()); err != nil {
		return err
	}
	if w == nil {
		return errors.New("the writer is nil")
	}
	text := f.encode()
	back, err := Parse([]byte(text))
	if fault, ok := errors.AsType[*Error](err); ok {
		return fmt.Errorf("the JSON format cannot hold this problem: %s: %s", fault.Path, fault.Message)
	} else if err != nil {
		return err
	}
	if !f.sameNames(back) {
		return errors.New("the JSON format cannot hold this problem: a name is not UTF-8, or would be read as another")
	}
	if !slices.Equal(costs(f.Grammar), costs(back.Grammar)) {
		return errors.New("the JSON format cannot hold this grammar's weights")
	}
	_, err = io.WriteString(w, text)
	return err
}

func (f *File) sameNames(g *File) bool {
	sig := f.Grammar.Signature()
	return slices.Equal(f.Implications, g.Implications) &&
		slices.EqualFunc(f.Examples, g.Examples, func(a, b Example) bool {
			return a.Structure.Name() == b.Structure.Name() && b.Structure.Interprets(sig) == nil &&
				!slices.ContainsFunc(sig.Sorts(), func(sort string) bool {
					return !slices.Equal(a.Structure.Elements(sort), b.Structure.Elements(sort))
				})
		})
}

// An object holds encoded members, in the order in which they were added.
type object []string

func (o *object) add(key, value string) { *o = append(*o, quote(key)+": "+value) }

// addObject leaves out an object that is empty.
func (o *object) addObject(key string, members object) {
	if len(members) > 0 {
		o.add(key, members.String())
	}
}

func (o object) String() string { return "{" + strings.Join(o, ", ") + "}" }

func quote(text string) string {
	var b strings.Builder
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false) // keeps -> readable
	_ = encoder.Encode(text)     // any string can be encoded
	return textfile.Visible(strings.TrimSuffix(b.String(), "\n"))
}

func encodeEach[T any](items []T, encode func(T) string) []string {
	encoded := make([]string, len(items))
	for i, item := range items {
		encoded[i] = encode(item)
	}
	return encoded
}

func inline(encoded []string) string { return "[" + strings.Join(encoded, ", ") + "]" }

func linewise(encoded []string) string {
	if len(encoded) == 0 {
		return "[]"
	}
	return "[\n    " + strings.Join(encoded, ",\n    ") + "\n  ]"
}

func nameList(names []string) string { return inline(encodeEach(names, quote)) }

func (f *File) encode() string {
	sig := f.Grammar.Signature()
	declared := map[string]object{}
	for _, d := range sig.Decls() {
		key, sorts := keyOf(d), nameList(columns(d))
		if key == "constants" || key == "variables" {
			sorts = quote(d.Sort())
		}
		declared[key] = append(declared[key], quote(d.Name())+": "+sorts)
	}
	var top, signature object
	signature.add("sorts", nameList(sig.Sorts()))
	for _, key := range symbolKeys {
		signature.addObject(key, declared[key])
	}
	top.add("version", fmt.Sprint(jsonVersion))
	top.add("task", quote(string(f.Task)))
	top.addObject("signature", signature)
	for _, key := range []string{"variables", "relation_variables", "function_variables"} {
		top.addObject(key, declared[key])
	}
	if f.Task == Query {
		top.add("free", nameList(f.Free))
	}
	top.add("grammar", linewise(encodeEach(strings.Split(f.Grammar.String(), "\n"), quote)))
	top.addObject("weights", encodeWeights(f.Grammar))
	top.addObject("options", f.Options.encode())
	common := f.common()
	if len(f.Examples) > 0 {
		top.addObject("background", encodeContent(sig, f.Examples[0].Structure, common, true))
	}
	top.add("examples", linewise(encodeEach(f.Examples, func(e Example) string { return f.encodeExample(e, common) })))
	if len(f.Implications) > 0 {
		name := func(i int) string { return synth.Example{Index: i, Structure: f.Examples[i].Structure}.String() }
		top.add("implications", linewise(encodeEach(f.Implications, func(i Implication) string {
			return nameList([]string{name(i.Premise), name(i.Conclusion)})
		})))
	}
	return "{\n  " + strings.Join(top, ",\n  ") + "\n}\n"
}

// keyOf returns the key under which a declaration stands.
func keyOf(d *logic.Decl) string {
	if d.Role() == logic.Function && d.Arity() == 0 {
		return "constants"
	}
	return map[logic.Role]string{
		logic.Relation: "relations", logic.Function: "functions", logic.Variable: "variables",
		logic.RelationVariable: "relation_variables", logic.FunctionVariable: "function_variables",
	}[d.Role()]
}

func (f *File) encodeExample(e Example, common commonPart) string {
	var o object
	if name := e.Structure.Name(); name != "" {
		o.add("name", quote(name))
	}
	if f.Task == Separate && e.Label != Unlabelled {
		o.add("label", fmt.Sprint(e.Label == Positive))
	}
	o = append(o, encodeContent(f.Grammar.Signature(), e.Structure, common, false)...)
	switch f.Task {
	case Query:
		o.add("answers", inline(encodeEach(e.Answers, nameList)))
		if e.Rejected != nil {
			o.add("rejected", inline(encodeEach(e.Rejected, nameList)))
		}
	case Term:
		o.add("output", quote(e.Output))
	default:
	}
	return o.String()
}

// A commonPart is what can go into the background.
type commonPart struct {
	tables   map[string]bool
	elements map[string]int // how many each sort starts with
}

// common finds the tables that all examples share. They come from a background,
// so their elements are among those with which every domain starts.
func (f *File) common() commonPart {
	common := commonPart{map[string]bool{}, map[string]int{}}
	if len(f.Examples) < 2 {
		return common
	}
	first := f.Examples[0].Structure
	for _, d := range f.Grammar.Signature().Decls(logic.Relation, logic.Function) {
		table := first.Table(d.Name())
		if table.Len() > 0 && !slices.ContainsFunc(f.Examples, func(e Example) bool { return e.Structure.Table(d.Name()) != table }) {
			common.tables[d.Name()] = true
			for _, sort := range columns(d) {
				common.elements[sort] = first.Size(sort)
			}
		}
	}
	for sort := range common.elements {
		for i, name := range first.Elements(sort) {
			if slices.ContainsFunc(f.Examples, func(e Example) bool {
				at, ok := e.Structure.Index(sort, name)
				return !ok || at != i
			}) {
				common.elements[sort] = i
				break
			}
		}
	}
	return common
}

// encodeContent writes the common part of a structure, or else the rest.
func encodeContent(sig *logic.Signature, s *structure.Structure, common commonPart, background bool) object {
	var content, domain object
	elements := map[string][]string{}
	for _, sort := range sig.Sorts() {
		elements[sort] = encodeEach(s.Elements(sort), quote)
		own := elements[sort][common.elements[sort]:]
		if background {
			own = elements[sort][:common.elements[sort]]
		}
		if len(own) > 0 {
			domain.add(sort, inline(own))
		}
	}
	content.addObject("domain", domain)
	tables := map[string]object{}
	for _, d := range sig.Decls(logic.Relation, logic.Function) {
		table, key := s.Table(d.Name()), keyOf(d)
		if table.Len() == 0 || common.tables[d.Name()] != background {
			continue
		}
		var rows []string
		sorts := columns(d)
		cells := make([]string, len(sorts))
		for row := range table.Rows() {
			for i, element := range row {
				cells[i] = elements[sorts[i]][element]
			}
			rows = append(rows, inline(cells))
		}
		value := inline(rows)
		if key == "constants" {
			value = cells[0]
		}
		tables[key] = append(tables[key], quote(d.Name())+": "+value)
	}
	for _, key := range symbolKeys {
		content.addObject(key, tables[key])
	}
	return content
}
