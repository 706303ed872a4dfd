package problem

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth"
)

// A Folder is the content of a fact folder or a Popper folder. The fields after
// Outputs stand for the methods of [synth.DatalogProblem] that have their names. At
// their zero values they ask for nothing.
type Folder struct {
	// Facts interprets the inputs, among them what background rules define. Its
	// signature has the outputs as relation variables, and a sort for each type.
	Facts   *structure.Structure
	Outputs []Output

	MaxVariables, MaxBody, MaxRules int
	NoRecursion, Invent, FreeHeads  bool
	Using, OneVariableOf, Numbers   []string
	// Columns has the names of the columns of each relation that names them.
	Columns map[string][]string

	// Prolog tells that the folder is Popper's; see [Folder.Format].
	Prolog bool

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

// Problem returns the folder's problem, which can be given other bounds, a richer
// language and background rules.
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
	if f.MaxBody != 0 {
		p = p.MaxBody(f.MaxBody)
	}
	if f.NoRecursion {
		p = p.NoRecursion()
	}
	if f.Using != nil {
		p = p.Using(f.Using...)
	}
	if f.MaxRules != 0 {
		p = p.MaxRules(f.MaxRules)
	}
	if f.Invent {
		p = p.Invent()
	}
	if f.FreeHeads {
		p = p.FreeHeads()
	}
	for _, relation := range slices.Sorted(maps.Keys(f.Columns)) {
		p = p.Columns(relation, f.Columns[relation]...)
	}
	return p.OneVariableOf(f.OneVariableOf...).Numbers(f.Numbers...)
}

func readFolder(ctx context.Context, path string, s settings) (*File, error) {
	switch {
	case s.fragment != "":
		return nil, fmt.Errorf("%s: rules take no fragment", path)
	case s.variablesSet && s.variables <= 0:
		return nil, fmt.Errorf("%s: the bound on variables must be positive", path)
	}
	d, err := openDirectory(path)
	if err != nil {
		return nil, err
	}
	read := readFacts
	if d.isPopper() {
		read = readPopper
	}
	folder, warnings, err := read(ctx, d)
	if err != nil {
		return nil, err
	}
	if s.variablesSet {
		folder.MaxVariables = s.variables
	}
	return &File{Task: Datalog, Folder: folder, Warnings: warnings}, nil
}

// A directory is the files of a folder.
type directory struct {
	path  string
	names []string
}

func openDirectory(path string) (*directory, error) {
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	d := &directory{path: path}
	for _, entry := range entries {
		// Names that start with a dot are the leavings of editors and archivers.
		if !entry.IsDir() && !strings.HasPrefix(entry.Name(), ".") {
			d.names = append(d.names, entry.Name())
		}
	}
	return d, nil
}

func (d *directory) join(name string) string { return filepath.Join(d.path, name) }

// withExtension lists the files that have an extension, in any letter case.
func (d *directory) withExtension(extension string) []string {
	return slices.DeleteFunc(slices.Clone(d.names), func(name string) bool { return !strings.EqualFold(filepath.Ext(name), extension) })
}

// beside resolves a path that a file in a folder gives.
func beside(folder, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(folder, path)
}

// readRegular refuses a device or a pipe, on which reading could wait for ever.
func readRegular(path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", fmt.Errorf("%s is no regular file", path)
	}
	text, err := textfile.ReadFile(path)
	return text, inFile(path, err)
}

func allNumbers(facts *structure.Structure, sort string) bool {
	return !slices.ContainsFunc(facts.Elements(sort), func(element string) bool {
		_, isNumber := numeral.Parse(element)
		return !isNumber
	})
}
