package problem

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// A Folder is the content of a fact folder.
type Folder struct {
	// Facts interprets the inputs. Its signature has the outputs as relation
	// variables, and a sort for each type.
	Facts   *structure.Structure
	Outputs []Output
	// MaxVariables bounds the variables of a rule, if it is not 0.
	MaxVariables int

	_ struct{} // literals name their fields, so that more can be added
}

// An Output is a relation that a program defines.
type Output struct {
	Relation string
	// If Unwanted is nil, every tuple that is not wanted is unwanted. An auxiliary
	// relation has both empty, and Unwanted not nil.
	Wanted, Unwanted []synth.Tuple

	_ struct{} // literals name their fields, so that more can be added
}

// Problem returns the folder's problem, which can be given bounds and
// background rules.
func (f *Folder) Problem() synth.DatalogProblem {
	if f == nil {
		return synth.Datalog(nil)
	}
	p := synth.Datalog(f.Facts)
	for _, o := range f.Outputs {
		if o.Unwanted == nil {
			p = p.Output(o.Relation, o.Wanted...)
		} else {
			p = p.Partial(o.Relation, o.Wanted, o.Unwanted)
		}
	}
	if f.MaxVariables != 0 {
		p = p.MaxVariables(f.MaxVariables)
	}
	return p
}

// A folderReader collects the rows of a fact folder.
type folderReader struct {
	source // for its spellings and warnings
	path   string
	unread []string // the names of files
	facts  *structure.Builder
	filled map[string]bool // the sorts that have an element
}

func readFolder(path string, s settings) (*File, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	r := &folderReader{path: path, filled: map[string]bool{}}
	for _, entry := range entries {
		// Names that start with a dot are the leavings of editors and archivers.
		if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			r.unread = append(r.unread, entry.Name())
		}
	}
	relations, sig, err := r.declarations()
	if err != nil {
		return nil, err
	}
	r.facts = structure.New(sig)
	folder := &Folder{}
	if s.variablesSet {
		if folder.MaxVariables = s.variables; s.variables <= 0 {
			return nil, fmt.Errorf("%s: the bound on variables must be positive", path)
		}
	}
	for _, d := range relations {
		switch {
		case d.input:
			err = r.input(d)
		case d.output:
			var output Output
			output, err = r.output(d)
			folder.Outputs = append(folder.Outputs, output)
		}
		if err != nil {
			return nil, err
		}
	}
	for _, name := range r.unread {
		if slices.Contains([]string{".facts", ".expected", ".undesired"}, strings.ToLower(filepath.Ext(name))) {
			r.warnf("%s is not read: no declared input or output has this file", filepath.Join(path, name))
		}
	}
	for _, sort := range sig.Sorts() {
		if !r.filled[sort] {
			r.facts.ElementsOn(sort, "") // a structure needs one; being in no fact, it is never derived
		}
	}
	if folder.Facts, err = r.facts.Named(filepath.Base(path)).Build(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	r.warnOfLookalikes(folder.Facts)
	return r.result(&File{Task: Datalog, Folder: folder})
}

// warnOfLookalikes finds what a spreadsheet does to some files of a folder and
// not to others: quotes around fields, and unusual spaces within them.
func (r *folderReader) warnOfLookalikes(facts *structure.Structure) {
	plainSpace := func(c rune) rune {
		if unicode.IsSpace(c) {
			return ' '
		}
		return c
	}
	for _, sort := range facts.Signature().Sorts() {
		for _, element := range facts.Elements(sort) {
			if plain := strings.Map(plainSpace, strings.Trim(element, `"`)); plain != element {
				if _, also := facts.Index(sort, plain); also {
					r.warnf("%q and %q are two elements of type %s", element, plain, sort)
				}
			}
		}
	}
}

func (r *folderReader) declarations() ([]*declaration, *logic.Signature, error) {
	const preferred = "rules.small.dl"
	names := slices.DeleteFunc(slices.Clone(r.unread), func(name string) bool { return !strings.EqualFold(filepath.Ext(name), ".dl") })
	switch {
	case slices.Contains(names, preferred):
		names = []string{preferred}
	case len(names) == 0:
		return nil, nil, fmt.Errorf("%s is no fact folder: it has no .dl file", r.path)
	case len(names) > 1:
		return nil, nil, fmt.Errorf("%s has several .dl files and none is %s", r.path, preferred)
	}
	path := filepath.Join(r.path, names[0])
	text, err := textfile.ReadFile(path)
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	relations, sig, err := parseDeclarations(text)
	return relations, sig, inFile(path, err)
}

func (r *folderReader) input(d *declaration) error {
	found, err := r.rows(d, ".facts", func(row []string) { r.facts.Fact(d.name, row...) })
	if err == nil && !found {
		r.warnf("the input %s has no file %s, so it is empty", d.name, filepath.Join(r.path, d.name+".facts"))
	}
	return err
}

func (r *folderReader) output(d *declaration) (Output, error) {
	o := Output{Relation: d.name}
	into := func(tuples *[]synth.Tuple) func([]string) {
		return func(row []string) {
			for c, sort := range d.sorts {
				r.facts.ElementsOn(sort, row[c])
			}
			*tuples = append(*tuples, slices.Clone(row))
		}
	}
	expected, err := r.rows(d, ".expected", into(&o.Wanted))
	if err != nil {
		return o, err
	}
	undesired, err := r.rows(d, ".undesired", into(&o.Unwanted))
	if o.Unwanted == nil && (undesired || !expected) {
		o.Unwanted = []synth.Tuple{}
	}
	return o, err
}

// rows reads a relation's file with some extension, if there is one. It reuses
// the row.
func (r *folderReader) rows(d *declaration, extension string, add func(row []string)) (found bool, err error) {
	name := d.name + extension
	at := slices.Index(r.unread, name)
	if at < 0 {
		at = slices.IndexFunc(r.unread, func(file string) bool {
			rest, named := strings.CutPrefix(file, d.name)
			return named && strings.EqualFold(rest, extension)
		})
	}
	if at >= 0 {
		name, r.unread = r.unread[at], slices.Concat(r.unread[:at], r.unread[at+1:])
	}
	path := filepath.Join(r.path, name)
	text, err := textfile.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) && at < 0 {
		return false, nil
	} else if err != nil {
		return false, inFile(path, err)
	}
	var row []string
	number := 0
	for line := range strings.Lines(r.spellings.Unify(text)) {
		number++
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		row = row[:0]
		for field := range strings.SplitSeq(line, "\t") {
			row = append(row, strings.TrimSpace(field))
		}
		if len(d.sorts) == 0 && line == "()" { // as Soufflé writes the empty tuple
			row = row[:0]
		}
		if len(row) != len(d.sorts) {
			return true, &Error{File: path, Line: number, Column: 1, Message: wrongColumns(d, line, len(row))}
		}
		for _, sort := range d.sorts {
			r.filled[sort] = true
		}
		add(row)
	}
	return true, nil
}

func wrongColumns(d *declaration, line string, columns int) string {
	message := fmt.Sprintf("%s has arity %d, not %d", d.name, len(d.sorts), columns)
	if at := strings.IndexAny(line, " ,;|"); columns < len(d.sorts) && at >= 0 {
		separator, _ := utf8.DecodeRuneInString(line[at:])
		message += fmt.Sprintf("; columns are separated by tabs, not by %q", separator)
	}
	return message
}
