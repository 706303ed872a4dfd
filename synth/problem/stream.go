package problem

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth"
)

// A Stream reads the commands of a .fol file as a teacher sends them. The further
// command (separate) asks for a solution for the models so far. Declarations must
// come before the first model. A stream is not safe for concurrent use.
type Stream struct {
	input    splitter
	settings settings
	reader   *folReader
	shared   source // has the spellings and the warnings of all commands

	// What the last problem was made of.
	problem synth.SeparateProblem
	sig     *logic.Signature
	known   []Example
	implied int
	extends bool
	asked   bool
}

// NewStream reads UTF-8 from r, never further than it must to end a command.
func NewStream(r io.Reader, options ...Option) *Stream {
	s := &Stream{settings: newSettings(options), reader: newFOLReader(), input: splitter{line: 1, column: 1}}
	if r != nil {
		s.input.Reader = bufio.NewReader(r)
	}
	return s
}

// Next reads up to the next (separate), and returns the problem so far. At the
// end of the input the error is [io.EOF].
//
// A command with a fault is skipped and reported as an [*Error]; call Next again
// to go on. Any other error is final. The context is heeded between commands, as
// a read cannot be interrupted.
func (s *Stream) Next(ctx context.Context) (synth.SeparateProblem, error) {
	if s == nil || s.input.Reader == nil || ctx == nil {
		return synth.SeparateProblem{}, errors.New("the stream, its reader or the context is nil")
	}
	for ctx.Err() == nil {
		piece, err := s.input.next(!s.reader.declarations.declared["separate"])
		if err != nil {
			return synth.SeparateProblem{}, err
		}
		s.asked = false
		err = s.read(ctx, piece.text)
		if err != nil {
			return synth.SeparateProblem{}, piece.locate(inFile("", err))
		}
		if s.asked {
			return s.problem, nil
		}
	}
	return synth.SeparateProblem{}, ctx.Err()
}

// Extends reports whether the problem that [Stream.Next] last returned is the one
// before with examples added, so that [synth.Resume] applies. It is not if a
// constraint has changed the label of a model that was already part of a problem.
func (s *Stream) Extends() bool { return s != nil && s.extends }

// Asked reports whether the last command was (separate), even one with a fault. The
// teacher then waits for an answer.
func (s *Stream) Asked() bool { return s != nil && s.asked }

// Warnings returns those that have arisen since it was last called.
func (s *Stream) Warnings() []string {
	if s == nil {
		return nil
	}
	warnings := s.shared.warnings
	s.shared.warnings = nil
	return warnings
}

// read takes the text of one command.
func (s *Stream) read(ctx context.Context, data []byte) error {
	text, err := textfile.Decode(data)
	if err != nil {
		return err
	}
	t := &tape{source: &source{text: text, spellings: s.shared.spellings}}
	for _, c := range t.commands() {
		s.asked = c.keyword == "separate"
		switch {
		case t.err != nil:
		case !s.asked:
			s.reader.command(c)
		case c.expect(len(c.args) == 0, "(separate)"):
			err = s.update(ctx, t.source)
		}
	}
	if t.err != nil {
		return t.err
	}
	s.shared.spellings = t.spellings
	for _, warning := range t.warnings {
		s.shared.warnf("%s", warning)
	}
	return err
}

// update adds to the last problem what is new, or else starts it again.
func (s *Stream) update(ctx context.Context, at *source) error {
	r := s.reader
	sig, examples := r.signature(at), r.file.Examples
	if sig == nil {
		return nil
	}
	for _, label := range r.constraints.unmatched() {
		at.warnf("no model has the label %q yet", label.name())
	}
	r.constraints.label(examples, at)
	sameLabel := func(a, b Example) bool { return a.Label == b.Label }
	s.extends = sig == s.sig && slices.EqualFunc(s.known, examples[:len(s.known)], sameLabel)
	if !s.extends {
		g, err := sentences(sig, s.settings)
		if err != nil {
			return err
		}
		s.problem, s.sig, s.known, s.implied = synth.Separate(g), sig, nil, 0
	}
	p, err := separating(ctx, s.problem, examples[len(s.known):], examples, r.constraints.implications(s.implied, len(s.known)))
	if err != nil {
		return err
	}
	s.problem, s.known, s.implied = p, slices.Clone(examples), len(r.constraints.implied)
	return nil
}

// A splitter cuts a stream into pieces of one command each.
type splitter struct {
	*bufio.Reader
	line, column int // of the next byte
	last         byte
	held         *piece // comes before the rest of the input
}

// A piece is a command, or else the stray text that stands in its place.
type piece struct {
	text         []byte
	line, column int
}

// locate moves a fault from its place in the piece to that in the stream.
func (p piece) locate(err error) error {
	if fault, ok := errors.AsType[*Error](err); ok {
		if fault.Line == 1 {
			fault.Column += p.column - 1
		}
		fault.Line += p.line - 1
	}
	return err
}

const separateCommand = "(separate)"

// next returns a piece, with the space and comments before it. If breakOut is
// set, (separate) also ends a command that is still open: else a missing
// parenthesis would leave the teacher waiting for ever.
func (s *splitter) next(breakOut bool) (piece, error) {
	if held := s.held; held != nil {
		s.held = nil
		return *held, nil
	}
	p := piece{line: s.line, column: s.column}
	depth, inComment := 0, false
	for {
		c, err := s.take()
		switch {
		case errors.Is(err, io.EOF) && len(p.text) > 0:
			return p, nil
		case err != nil:
			return p, err
		case len(p.text) == textfile.MaxSize:
			return p, textfile.ErrTooLarge
		}
		p.text = append(p.text, c)
		if string(p.text) == "\uFEFF" { // a byte-order mark takes no column
			s.column--
		}
		switch {
		case c == '\n' || c == '\r':
			inComment = false
		case inComment || c == ';':
			inComment = true
		case c == '(':
			depth++
		case c == ')':
			depth--
		}
		switch {
		case inComment:
		case depth <= 0 && (c == ')' || c == '\n'):
			return p, nil
		case depth == 0 && s.opensNext(): // stray text takes no command with it
			return p, nil
		case c == ')' && breakOut && bytes.HasSuffix(p.text, []byte(separateCommand)):
			s.held = &piece{[]byte(separateCommand), s.line, s.column - len(separateCommand)}
			p.text = p.text[:len(p.text)-len(separateCommand)]
			return p, nil
		}
	}
}

func (s *splitter) opensNext() bool {
	next, _ := s.Peek(1) // an error comes again with the reading
	return string(next) == "("
}

func (s *splitter) take() (byte, error) {
	c, err := s.ReadByte()
	switch {
	case err != nil:
	case c == 0 || c >= 0xFE:
		err = fmt.Errorf("%d:%d: the stream has a NUL character or is UTF-16; send it as UTF-8", s.line, s.column)
	case c == '\n' && s.last == '\r':
	case c == '\n' || c == '\r':
		s.line, s.column = s.line+1, 1
	case utf8.RuneStart(c):
		s.column++
	}
	s.last = c
	return c, err
}
