package problem

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/internal/souffle"
)

// A layout is how the parameters of an .input or .output say that rows are written.
type layout struct {
	delimiter        string
	headers, rfc4180 bool
	columns          []int // the field of each column, if they are not in order
}

func (r *factReader) layout(d *souffle.Relation, io souffle.IO) (layout, error) {
	l := layout{delimiter: "\t", headers: io.Parameters["headers"] == "true", rfc4180: io.Parameters["rfc4180"] == "true"}
	if l.rfc4180 {
		l.delimiter = ","
	}
	l.delimiter = cmp.Or(io.Parameters["delimiter"], l.delimiter)
	if l.rfc4180 && utf8.RuneCountInString(l.delimiter) != 1 {
		return l, io.At.Errorf("with rfc4180 the delimiter must be one character, not %q", l.delimiter)
	}
	for _, key := range slices.Sorted(maps.Keys(io.Parameters)) {
		switch value := io.Parameters[key]; {
		case key == "columns":
			for field := range strings.SplitSeq(value, ":") {
				n, err := strconv.Atoi(field)
				if err != nil || n < 0 || strings.Count(value, ":")+1 != len(d.Types) {
					return l, io.At.Errorf("columns must be %d numbers from 0 with colons between them, not %q", len(d.Types), value)
				}
				l.columns = append(l.columns, n)
			}
		case (key == "headers" || key == "rfc4180") && (value == "true" || value == "false"):
		case key != "IO" && key != "filename" && key != "delimiter":
			r.warnings.Addf("%v: the parameter %s=%s is not honoured", io.At, key, value)
		}
	}
	return l, nil
}

// readRows reads the rows of a relation from a file, if it is there. It reuses the row.
func (r *factReader) readRows(name string, d *souffle.Relation, io souffle.IO, add func(row []string)) (found bool, err error) {
	listed := r.unread[lowerExtension(name)]
	delete(r.unread, lowerExtension(name))
	path := beside(r.path, cmp.Or(listed, name))
	text, err := readRegular(path)
	if errors.Is(err, fs.ErrNotExist) && listed == "" {
		return false, nil
	} else if err != nil {
		return false, err
	}
	f := &rowFile{factReader: r, path: path, relation: d, add: add, warned: map[string]bool{}}
	f.layout, err = r.layout(d, io)
	if err != nil {
		return true, err
	}
	for _, name := range d.Types {
		f.columnTypes = append(f.columnTypes, r.types[name])
	}
	if len(d.Types) == 0 && text != "" && strings.TrimSpace(text) == "" {
		f.warnOnce(1, "a blank line is no row, so %s is false; its one row is written ()", d.Name)
	}
	if f.rfc4180 {
		return true, f.readQuoted(r.spellings.Unify(text))
	}
	return true, f.readPlain(r.spellings.Unify(text))
}

// A rowFile is a file of rows being read.
type rowFile struct {
	*factReader
	layout
	path        string
	relation    *souffle.Relation
	columnTypes []*souffle.Type
	add         func(row []string)
	warned      map[string]bool // by format
	picked      []string        // scratch
}

func (f *rowFile) warnOnce(line int, format string, args ...any) {
	if !f.warned[format] {
		f.warned[format] = true
		f.warnings.Addf("%s:%d: %s", f.path, line, fmt.Sprintf(format, args...))
	}
}

func (f *rowFile) readPlain(text string) error {
	var fields []string
	number := 0
	for line := range strings.Lines(text) {
		number++
		fields = fields[:0]
		for field := range strings.SplitSeq(line, f.delimiter) {
			fields = append(fields, strings.TrimSpace(field))
		}
		if slices.ContainsFunc(fields, func(field string) bool { return field != "" }) {
			if err := f.row(number, fields); err != nil {
				return err
			}
		} else if len(fields) > 1 && len(fields) == len(f.columnTypes) && !strings.Contains(line, " ") {
			f.warnOnce(number, "every field is empty, so the line is taken for a blank one")
		}
	}
	return nil
}

func (f *rowFile) readQuoted(text string) error {
	records := csv.NewReader(strings.NewReader(text))
	records.Comma, _ = utf8.DecodeRuneInString(f.delimiter)
	records.FieldsPerRecord, records.ReuseRecord = -1, true
	for {
		fields, err := records.Read()
		if fault, ok := errors.AsType[*csv.ParseError](err); ok {
			return &Error{File: f.path, Line: fault.Line, Column: fault.Column, Message: fault.Err.Error()}
		}
		if fields == nil && records.InputOffset() == int64(len(text)) {
			return nil
		} else if err != nil {
			return &Error{File: f.path, Line: 1, Column: 1, Message: err.Error()}
		}
		line, _ := records.FieldPos(0)
		if err := f.row(line, fields); err != nil {
			return err
		}
	}
}

func (f *rowFile) row(line int, fields []string) error {
	if f.headers {
		f.headers = false
		return nil
	}
	row := f.fit(line, fields)
	if len(row) != len(f.columnTypes) {
		return &Error{File: f.path, Line: line, Column: 1, Message: textfile.Visible(f.wrongColumns(row))}
	}
	for c, t := range f.columnTypes {
		var valid bool
		row[c], valid = t.Value(row[c])
		if !valid {
			f.warnOnce(line, "%q is no value of type %s, and is read as text; a line of names needs headers=true", row[c], t.Primitive)
		}
	}
	f.add(row)
	return f.ctx.Err()
}

// fit picks the fields of the columns. Empty fields that are too many are stray delimiters.
func (f *rowFile) fit(line int, fields []string) []string {
	arity := len(f.columnTypes)
	if f.columns != nil {
		f.picked = f.picked[:0]
		for _, field := range f.columns {
			if field < len(fields) {
				f.picked = append(f.picked, fields[field])
			}
		}
		return f.picked
	}
	for len(fields) > arity && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	for len(fields) > arity && fields[0] == "" {
		fields = fields[1:]
		f.warnOnce(line, "the row has too many fields, so its empty first one is skipped; Soufflé would keep that and skip the last")
	}
	if arity == 0 && slices.Equal(fields, []string{"()"}) { // as Soufflé writes the empty tuple
		return nil
	}
	return fields
}

func (f *rowFile) wrongColumns(row []string) string {
	message := fmt.Sprintf("%s has arity %d, not %d", f.relation.Name, len(f.columnTypes), len(row))
	line, delimiter := strings.Join(row, ""), strconv.Quote(f.delimiter)
	if f.delimiter == "\t" {
		delimiter = "tabs"
	}
	if at := strings.IndexAny(line, "\t ,;|"); len(row) < len(f.columnTypes) && at >= 0 {
		message += fmt.Sprintf("; columns are separated by %s, not by %q", delimiter, line[at])
	}
	return message
}
