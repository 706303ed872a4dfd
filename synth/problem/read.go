package problem

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/folk-synth/folk/internal/detach"
	"github.com/folk-synth/folk/internal/textfile"
)

// DefaultVariables is the number of variables without [Variables].
const DefaultVariables = 6

// An Option changes how a file is read.
type Option func(*settings)

type settings struct {
	variables    int
	variablesSet bool
	fragment     string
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
// file that states no grammar of its own. For a folder it bounds the
// variables of a rule, in place of any bound that the folder states.
func Variables(k int) Option { return func(s *settings) { s.variables, s.variablesSet = k, true } }

// Fragment narrows the grammar of a .fol file to the sentences of a preset of
// package grammar: "universal", "existential", "positive", "conjunctive" or
// "prenex". It is an error for a file that states its own language.
func Fragment(name string) Option { return func(s *settings) { s.fragment = name } }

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
	return textfile.Visible(place + e.Message)
}

// Read reads the problem at a path. The extension, .json or .fol in any letter
// case, tells the format; failing that, the first character does. A folder is
// read as a fact folder or a Popper folder. A fault in the content is an [*Error].
func Read(path string, options ...Option) (*File, error) {
	return ReadContext(context.Background(), path, options...)
}

// ReadContext is [Read] that gives up, with the context's error, when the context ends.
func ReadContext(ctx context.Context, path string, options ...Option) (*File, error) {
	if ctx == nil {
		return nil, errNilContext
	}
	s := newSettings(options)
	return detach.Run(ctx, func() (*File, error) { return readPath(ctx, path, s) })
}

func readPath(ctx context.Context, path string, s settings) (*File, error) {
	trimmed := strings.TrimRightFunc(path, func(r rune) bool { return r == '/' || r == filepath.Separator })
	if trimmed != "" {
		path = trimmed
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readFolder(ctx, path, s)
	}
	text, err := textfile.ReadFile(path)
	var f *File
	if err == nil {
		f, err = parse(ctx, text, strings.ToLower(filepath.Ext(path)), s)
	}
	return f, inFile(path, err)
}

// Parse is [Read] for the content of a file, in either format.
func Parse(data []byte, options ...Option) (*File, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return nil, inFile("", err)
	}
	return parse(context.Background(), text, "", newSettings(options))
}

func parse(ctx context.Context, text, extension string, s settings) (*File, error) {
	content := strings.TrimSpace(text)
	switch {
	case content == "":
		return nil, &Error{Line: 1, Column: 1, Message: "the file is empty"}
	case extension == ".json", extension != ".fol" && content[0] == '{':
		if s.fragment != "" {
			return nil, errors.New("a JSON problem states its own grammar, so it takes no fragment")
		}
		return parseJSON(ctx, text, s)
	case extension == ".fol", content[0] == '(', content[0] == ';':
		return parseFOL(ctx, text, s)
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
	stop      func() error // the Err of a context, if there is one
	steps     int
	stopped   error
}

// stepsPerCheck small steps take well under a millisecond.
const stepsPerCheck = 4096

var errNilContext = errors.New("the context is nil")

// goOn counts a small step of the reading, and reports whether to take it.
func (s *source) goOn() bool {
	s.steps++
	return s.err == nil && (s.steps%stepsPerCheck != 0 || !s.ended())
}

// ended reports whether the context has ended, which then acts as a fault.
func (s *source) ended() bool {
	if s.stop != nil && s.err == nil && s.stop() != nil {
		s.stopped = s.stop()
		s.failAt(0, "%v", s.stopped)
	}
	return s.stopped != nil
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
	if s.stopped != nil {
		return nil, s.stopped
	}
	if s.err != nil {
		return nil, s.err
	}
	f.Warnings = s.warnings
	return f, nil
}
