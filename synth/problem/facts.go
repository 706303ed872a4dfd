package problem

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth"
	"github.com/folk-synth/folk/synth/internal/background"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// A factReader reads a fact folder.
type factReader struct {
	*directory
	ctx       context.Context
	program   *souffle.Program
	types     map[string]*souffle.Type // of all columns
	theory    *background.Theory
	folder    Folder
	unread    map[string]string // the data files, by their names with the extension in lower case
	spellings textfile.Spellings
	warnings  background.Warnings
}

func readFacts(ctx context.Context, d *directory) (*Folder, []string, error) {
	r := &factReader{directory: d, ctx: ctx, types: map[string]*souffle.Type{}, theory: background.New(), unread: map[string]string{}}
	for _, name := range d.names {
		if key := lowerExtension(name); r.unread[key] == "" || key == name {
			r.unread[key] = name
		}
	}
	for _, stage := range []func() error{r.readProgram, r.readInputs, r.readLabels, r.build} {
		err := stage()
		if fault, ok := errors.AsType[*souffle.Error](err); ok {
			line, column := fault.Position()
			err = &Error{File: fault.File, Line: line, Column: column, Message: textfile.Visible(fault.Message)}
		}
		if err != nil {
			return nil, nil, err
		}
	}
	return &r.folder, r.warnings.List(), nil
}

func lowerExtension(name string) string {
	extension := filepath.Ext(name)
	return strings.TrimSuffix(name, extension) + strings.ToLower(extension)
}

func (r *factReader) readProgram() error {
	name, err := r.programFile()
	if err != nil {
		return err
	}
	source, err := r.source(r.join(name))
	if err != nil {
		return err
	}
	include := func(from *souffle.Source, name string) (*souffle.Source, error) {
		return r.source(beside(filepath.Dir(from.File), name))
	}
	r.program, err = souffle.Read(r.ctx, source, include, &r.warnings)
	if err != nil {
		return err
	}
	for _, d := range r.program.Relations {
		for _, name := range d.Types {
			if r.types[name] != nil {
				continue
			}
			if err := r.ctx.Err(); err != nil {
				return err
			}
			t, fault := r.program.Type(name)
			if fault != nil {
				return fault
			}
			r.types[name] = t
			if t.Compound {
				r.warnings.Addf("%v: the type %s has records or branches, whose values are only compared as text", d.At, name)
			}
		}
	}
	return nil
}

func (r *factReader) source(path string) (*souffle.Source, error) {
	text, err := readRegular(path)
	return &souffle.Source{File: path, Text: r.spellings.Unify(text)}, err
}

// programFile chooses among the .dl files.
func (r *factReader) programFile() (string, error) {
	const preferred = "rules.small.dl"
	names := r.withExtension(".dl")
	switch {
	case len(names) == 0:
		return "", fmt.Errorf("%s is no fact folder: it has no .dl file, and no bias.pl of a Popper folder", r.path)
	case len(names) == 1:
		return names[0], nil
	case slices.Contains(names, preferred):
		return preferred, nil
	}
	included, includeLine := map[string]bool{}, regexp.MustCompile(`(?m)^[ \t]*[#.][ \t]*include[ \t]*"([^"\n]*)"`)
	for _, name := range names {
		text, err := readRegular(r.join(name))
		if err != nil {
			return "", err
		}
		for _, match := range includeLine.FindAllStringSubmatch(text, -1) {
			included[filepath.Clean(match[1])] = true
		}
	}
	names = slices.DeleteFunc(names, func(name string) bool { return included[name] })
	if len(names) != 1 {
		return "", fmt.Errorf("%s has several .dl files; none is %s, or includes the others", r.path, preferred)
	}
	return names[0], nil
}

func (r *factReader) readInputs() error {
	for _, d := range r.program.Relations {
		for _, io := range d.Inputs {
			if medium := io.Parameters["IO"]; medium != "" && medium != "file" {
				return io.At.Errorf("IO=%s is not supported: write the rows of %s to %[2]s.facts", medium, d.Name)
			}
			name := fileName(io, d.Name+".facts")
			found, err := r.readRows(name, d, io, func(row []string) { r.theory.AddFact(d.Store(), row) })
			if err != nil {
				return err
			}
			if !found {
				r.warnings.Addf("the input %s has no file %s, so it is empty", d.Name, beside(r.path, name))
			}
		}
	}
	return nil
}

func fileName(io souffle.IO, usual string) string {
	if name := io.Parameters["filename"]; name != "" {
		return name
	}
	return usual
}

func (r *factReader) readLabels() error {
	outputs := slices.DeleteFunc(slices.Clone(r.program.Relations), func(d *souffle.Relation) bool { return d.Outputs == nil })
	labelled := slices.ContainsFunc(outputs, func(d *souffle.Relation) bool {
		return r.unread[d.Name+".expected"] != "" || r.unread[d.Name+".undesired"] != ""
	})
	someFile := labelled
	for _, d := range outputs {
		o, io, wanted := Output{Relation: d.Name}, d.Outputs[0], d.Name+".expected"
		if !labelled {
			wanted = fileName(io, d.Name+".csv")
		}
		into := func(tuples *[]synth.Tuple) func([]string) {
			return func(row []string) { *tuples = append(*tuples, slices.Clone(row)) }
		}
		expected, err := r.readRows(wanted, d, io, into(&o.Wanted))
		if err != nil {
			return err
		}
		undesired, err := r.readRows(d.Name+".undesired", d, io, into(&o.Unwanted))
		if err != nil {
			return err
		}
		if o.Unwanted == nil && (undesired || !expected) {
			o.Unwanted = []synth.Tuple{}
		}
		r.folder.Outputs, someFile = append(r.folder.Outputs, o), someFile || expected
	}
	if name := outputs[0].Name; !someFile {
		r.warnings.Addf("no output has labels, so the empty program fits: write the wanted rows of %s to %s", name, r.join(name+".expected"))
	}
	for _, key := range slices.Sorted(maps.Keys(r.unread)) {
		if slices.Contains([]string{".facts", ".expected", ".undesired"}, filepath.Ext(key)) {
			r.warnings.Addf("%s is not read: no declared input or output has this file", r.join(r.unread[key]))
		}
	}
	return nil
}

// relations evaluates the background, and returns the inputs and outputs of the problem.
func (r *factReader) relations() ([]*souffle.Relation, error) {
	defined, err := r.program.Background(r.ctx, r.theory, r.types, &r.warnings)
	if err != nil {
		return nil, err
	}
	var relations []*souffle.Relation
	for _, d := range r.program.Relations {
		if err := r.theory.Evaluate(r.ctx, d.Name); err != nil {
			return nil, err
		}
		if d.Inputs != nil || d.Outputs != nil || defined[d.Name] && r.theory.Usable(d.Name, len(d.Types)) {
			relations = append(relations, d)
		}
	}
	r.theory.Report(&r.warnings, func(string) bool { return true })
	return relations, nil
}

func (r *factReader) build() error {
	relations, err := r.relations()
	if err != nil {
		return err
	}
	used := map[string]*souffle.Type{}
	for _, d := range relations {
		for _, name := range d.Types {
			used[name] = r.types[name]
		}
	}
	sortOf := souffle.Sorts(used)
	var tables []background.Table
	outputs := r.folder.Outputs
	r.folder.Columns = map[string][]string{}
	for _, d := range relations {
		t := background.Table{Name: d.Name, Source: d.Name}
		if d.Outputs != nil {
			t.Source, t.Labels, outputs = "", slices.Concat(outputs[0].Wanted, outputs[0].Unwanted), outputs[1:]
		}
		for _, name := range d.Types {
			t.Sorts = append(t.Sorts, sortOf[name])
		}
		tables, r.folder.Columns[d.Name] = append(tables, t), d.Columns
	}
	r.folder.Facts, err = r.theory.Structure(r.ctx, filepath.Base(r.path), tables)
	if err != nil {
		return err
	}
	for _, sort := range r.folder.Facts.Signature().Sorts() {
		if t := used[sort]; t != nil && t.IsNumeric() && allNumbers(r.folder.Facts, sort) {
			r.folder.Numbers = append(r.folder.Numbers, sort)
		}
	}
	r.warnOfUnrelatedTypes(relations, tables, sortOf)
	r.warnOfLookalikes(r.folder.Facts)
	return r.ctx.Err()
}
