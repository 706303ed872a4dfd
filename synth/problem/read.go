package problem

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
)

// DefaultVariables is the number of variables without [Variables].
const DefaultVariables = 6

// An Option changes how a file is read.
type Option func(*settings)

type settings struct {
	variables    int
	variablesSet bool
}

func newSettings(options []Option) settings {
	s := settings{variables: DefaultVariables}
	for _, option := range options {
		if option != nil {
			option(&s)
		}
	}
	return s
}

// Variables sets how many variables a solution may have in scope at once, for a
// file that states no grammar of its own. For a fact folder it bounds the
// variables of a rule, which are otherwise not bounded.
func Variables(k int) Option { return func(s *settings) { s.variables, s.variablesSet = k, true } }

// An Error is a fault in a problem file.
type Error struct {
	File string // empty if the text did not come from [Read]
	// Line and Column count from 1, columns in characters.
	Line, Column int
	// Path locates the value in a JSON problem, as in examples[2].domain.
	Path    string
	Message string
}

// Error returns the place, as far as it is known, and the message.
func (e *Error) Error() string {
	if e == nil {
		return "<nil>"
	}
	place := fmt.Sprintf("%d:%d: ", e.Line, e.Column)
	if e.File != "" {
		place = e.File + ":" + place
	}
	if e.Path != "" {
		place += e.Path + ": "
	}
	return place + e.Message
}

// Read reads the problem at a path. The extension, .json or .fol in any letter
// case, tells the format; failing that, the first character does. A folder is
// read as a fact folder. A fault in the content is an [*Error].
func Read(path string, options ...Option) (*File, error) {
	if trimmed := strings.TrimRightFunc(path, func(r rune) bool { return r == '/' || r == filepath.Separator }); trimmed != "" {
		path = trimmed
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(path, newSettings(options))
	}
	text, err := textfile.ReadFile(path)
	var f *File
	if err == nil {
		f, err = parse(text, strings.ToLower(filepath.Ext(path)), newSettings(options))
	}
	return f, inFile(path, err)
}

// Parse is [Read] for the content of a file, in either format.
func Parse(data []byte, options ...Option) (*File, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, inFile("", err)
	}
	return parse(text, "", newSettings(options))
}

func parse(text, extension string, s settings) (*File, error) {
	content := strings.TrimSpace(text)
	switch {
	case content == "":
		return nil, &Error{Line: 1, Column: 1, Message: "the file is empty"}
	case extension == ".json", extension != ".fol" && content[0] == '{':
		return parseJSON(text, s)
	case extension == ".fol", content[0] == '(', content[0] == ';':
		return parseFOL(text, s.variables)
	}
	return nil, &Error{Line: 1, Column: 1, Message: `unknown format: a JSON problem starts with "{", and a .fol file with "(" or ";"`}
}

// inFile gives a fault in a text its file's name.
func inFile(path string, err error) error {
	if fault, ok := errors.AsType[*textfile.Error](err); ok {
		return &Error{File: path, Line: fault.Line, Column: fault.Column, Message: fault.Message}
	}
	if fault, ok := errors.AsType[*Error](err); ok {
		fault.File = path
	}
	return err
}

// A source is a text being read. It keeps the first fault, so that a reader can
// go on with harmless values and need not check after each step.
type source struct {
	text      string
	spellings textfile.Spellings
	err       *Error
	warnings  []string
}

// A place is a part of a source.
type place interface {
	failf(format string, args ...any)
	warnf(format string, args ...any)
	// name returns the place's text, and fails unless it is a name.
	name() string
}

func (s *source) failAt(offset int, format string, args ...any) {
	if s.err == nil {
		line, column := textfile.Position(s.text, offset)
		s.err = &Error{Line: line, Column: column, Message: fmt.Sprintf(format, args...)}
	}
}

func (s *source) warnf(format string, args ...any) {
	const most = 10
	if len(s.warnings) < most {
		s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
	}
}

func (s *source) result(f *File) (*File, error) {
	if s.err != nil {
		return nil, s.err
	}
	f.Warnings = s.warnings
	return f, nil
}
