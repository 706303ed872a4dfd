package rdf

import (
	"bufio"
	"errors"
	"fmt"
	"html"
	"io"
	"strings"
)

// An xmlSource feeds the decoder and enforces the limits that it lacks. The
// decoder expands entities within a token, so they are counted as they pass.
type xmlSource struct {
	*bufio.Reader
	entities   map[string]string
	refused    map[string]error // entities that may be declared but not used
	read       int64
	tokenStart int64
	expanded   int
	reference  []byte // from its ampersand on, while one is being read
}

func (s *xmlSource) ReadByte() (byte, error) {
	c, err := s.Reader.ReadByte()
	s.read++
	switch {
	case err != nil:
		return 0, err
	case s.read-s.tokenStart > maxToken:
		return 0, errToken
	case c == '\x1a' && s.atEnd(): // DOS tools end a file with Ctrl-Z
		return 0, io.EOF
	case c == '&':
		s.reference = append(s.reference[:0], c)
	case len(s.reference) == 0:
	case c <= ' ' || c == '>': // the ampersand was in a comment
		s.reference = s.reference[:0]
	case c == ';':
		name := s.reference[1:]
		s.reference = s.reference[:0]
		return c, s.use(string(name))
	default:
		s.reference = append(s.reference, c)
	}
	return c, nil
}

func (s *xmlSource) atEnd() bool {
	_, err := s.Peek(1)
	return errors.Is(err, io.EOF)
}

func (s *xmlSource) use(entity string) error {
	s.expanded += len(s.entities[entity])
	if overExpanded(s.expanded, s.read) {
		return errExpansion
	}
	return s.refused[entity]
}

var (
	entityDeclaration = lazyPattern(`<!ENTITY\s+([^\s%]+)\s+("[^"]*"|'[^']*'|SYSTEM|PUBLIC)`)
	attributeDefault  = lazyPattern(`<!ATTLIST\s[^>"']*["']`)
	entityReference   = lazyPattern(`&[^&;\s]+;`)
)

// declare reads the entities of a DOCTYPE. A value may use entities that are
// declared before or after it.
func (s *xmlSource) declare(doctype string) error {
	if attributeDefault().MatchString(doctype) {
		return errors.New("the DOCTYPE gives an attribute a default value, which is not supported")
	}
	values := map[string]string{}
	var names []string
	for _, match := range entityDeclaration().FindAllStringSubmatch(doctype, -1) {
		name, value := match[1], match[2]
		_, repeated := values[name]
		switch {
		case repeated: // the first declaration holds
		case value == "SYSTEM" || value == "PUBLIC":
			s.refused[name] = fmt.Errorf("the entity %q is external, and nothing is fetched", name)
		case strings.Contains(value, "<"):
			s.refused[name] = fmt.Errorf("the entity %q holds markup, which is not supported", name)
		default:
			values[name], names = value[1:len(value)-1], append(names, name)
		}
	}
	for _, name := range names {
		if err := s.expand(name, values, 0); err != nil {
			return err
		}
	}
	return nil
}

// expand enters an entity's text, after those of the entities that it uses.
func (s *xmlSource) expand(name string, values map[string]string, depth int) error {
	if _, done := s.entities[name]; done {
		return nil
	}
	if depth > maxDepth {
		return fmt.Errorf("the entity %q refers to itself, or %w", name, errDepth)
	}
	var text strings.Builder
	for rest := values[name]; rest != ""; {
		at := entityReference().FindStringIndex(rest)
		if at == nil {
			text.WriteString(rest)
			break
		}
		reference, inner := rest[at[0]:at[1]], rest[at[0]+1:at[1]-1]
		text.WriteString(rest[:at[0]])
		rest = rest[at[1]:]
		if _, declared := values[inner]; !declared && s.refused[inner] == nil {
			character := html.UnescapeString(reference)
			if character == reference {
				return fmt.Errorf("the entity %q uses %q, which is not declared", name, inner)
			}
			text.WriteString(character)
			continue
		}
		if err := s.expand(inner, values, depth+1); err != nil {
			return err
		}
		if err := s.use(inner); err != nil {
			return err
		}
		text.WriteString(s.entities[inner])
	}
	s.entities[name] = text.String()
	return nil
}
