package rdf

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sync"

	"github.com/folk-synth/folk/internal/textfile"
)

// headLength is how much of a text tells its syntax, blank lines included.
const headLength = 32 << 10

// Read reads a graph, gzipped or not. The content tells the syntax, since files
// named .owl hold any of them. A fault is a [*textfile.Error]; if the context
// ends first, the error is the context's.
func Read(ctx context.Context, r io.Reader) (*Graph, error) {
	plain, err := decompress(ctx, r)
	if err != nil {
		return nil, err
	}
	text, marked, err := textfile.NewReader(plain)
	if err != nil {
		return nil, err
	}
	head, _ := text.Peek(headLength) // an error comes again with the reading
	head = bytes.TrimSpace(head)
	switch {
	case xmlStart().Match(head):
		return readXML(text, head, marked)
	case otherSyntax().Match(head):
		return nil, &textfile.Error{Line: 1, Column: 1,
			Message: "this is JSON-LD or OWL's functional or Manchester syntax; save the graph as RDF/XML, Turtle or N-Triples"}
	}
	return readTurtle(text)
}

func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}

var (
	// An IRI holds no space, and a root element needs one before its namespaces.
	xmlStart    = lazyPattern(`^<([?!]|[^\s<>/]+\s)`)
	otherSyntax = lazyPattern(`^(\{|\[\s*\{|(Prefix|Ontology)(\(|:\s+\S*:?\s*<\S*>\s*\n))`)
)

// decompress returns the bytes of a file within the limits on its size.
func decompress(ctx context.Context, r io.Reader) (io.Reader, error) {
	file := &limited{ctx: ctx, source: r}
	buffered := bufio.NewReader(file)
	magic, _ := buffered.Peek(2) // an error comes again with the reading
	if string(magic) != "\x1f\x8b" {
		return buffered, nil
	}
	unzipped, err := gzip.NewReader(buffered)
	if err != nil {
		return nil, fmt.Errorf("the gzip data are damaged: %w", err)
	}
	return &limited{ctx: ctx, source: unzipped, compressed: file}, nil
}

// A limited reader ends with its context, or at a limit on size.
type limited struct {
	ctx        context.Context //nolint:containedctx // Read has no parameter for it
	source     io.Reader
	read       int64
	compressed *limited // what source decompresses, if anything
	err        error    // is kept, as a caller that only peeks drops it
}

func (l *limited) Read(p []byte) (int, error) {
	switch {
	case l.err != nil:
		return 0, l.err
	case l.ctx.Err() != nil:
		return 0, l.ctx.Err()
	case l.read > maxSize:
		return 0, fmt.Errorf("the graph is larger than the limit of %d GiB", maxSize>>30)
	case l.compressed != nil && l.read > allowance+maxCompression*l.compressed.read:
		return 0, fmt.Errorf("the file decompresses to more than the limit of %d times its size", maxCompression)
	}
	n, err := l.source.Read(p)
	l.read += int64(n)
	if l.compressed != nil && err != nil && !errors.Is(err, io.EOF) {
		err = fmt.Errorf("the gzip data are damaged: %w", err)
	}
	l.err = err
	return n, err
}

// placed gives an error its place, unless it is a context's.
func placed(err error, line, column int) error {
	for _, ended := range []error{context.Canceled, context.DeadlineExceeded} {
		if errors.Is(err, ended) {
			return ended
		}
	}
	return &textfile.Error{Line: line, Column: column, Message: err.Error()}
}
