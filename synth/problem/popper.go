package problem

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/internal/popper"
)

var popperFiles = [...]string{"bias.pl", "bk.pl", "exs.pl"}

// find returns the file that has a name, in that letter case or else in another.
func (d *directory) find(name string) (string, bool) {
	at := slices.IndexFunc(d.names, func(other string) bool { return strings.EqualFold(other, name) })
	if at < 0 || slices.Contains(d.names, name) {
		return name, at >= 0
	}
	return d.names[at], true
}

// isPopper reports whether the folder has no .dl file and one of Popper's.
func (d *directory) isPopper() bool {
	return len(d.withExtension(".dl")) == 0 && slices.ContainsFunc(popperFiles[:], func(name string) bool {
		_, found := d.find(name)
		return found
	})
}

func readPopper(ctx context.Context, d *directory) (*Folder, []string, error) {
	var files [len(popperFiles)]popper.File
	var spellings textfile.Spellings
	for i, usual := range popperFiles {
		name, found := d.find(usual)
		if !found {
			return nil, nil, fmt.Errorf("%s has no %s; a Popper folder has bias.pl, bk.pl and exs.pl", d.path, usual)
		}
		text, err := readRegular(d.join(name))
		if err != nil {
			return nil, nil, err
		}
		files[i] = popper.File{Path: d.join(name), Text: spellings.Unify(text)}
	}
	task, err := popper.Read(ctx, filepath.Base(d.path), files[0], files[1], files[2])
	if fault, ok := errors.AsType[*popper.Error](err); ok {
		return nil, nil, &Error{File: fault.Path, Line: fault.Line, Column: 1, Message: fault.Message}
	} else if err != nil {
		return nil, nil, err
	}
	f := &Folder{
		Facts:        task.Facts,
		MaxVariables: task.MaxVariables, MaxBody: task.MaxBody, MaxRules: task.MaxRules,
		NoRecursion: !task.Recursion, Invent: task.Invention, FreeHeads: task.FreeHeads,
		OneVariableOf: task.OneVariableOf, Prolog: true,
	}
	if len(task.Outputs) > 1 && !task.Recursion { // otherwise the rest already says which outputs are read
		f.Using = task.Readable
	}
	for _, o := range task.Outputs {
		f.Outputs = append(f.Outputs, Output{Relation: o.Relation, Wanted: o.Wanted, Unwanted: o.Unwanted})
	}
	for _, sort := range f.Facts.Signature().Sorts() {
		// The numbers that tell examples apart are names, and have no order.
		if allNumbers(f.Facts, sort) && !slices.Contains(f.OneVariableOf, sort) {
			f.Numbers = append(f.Numbers, sort)
		}
	}
	return f, task.Warnings, nil
}
