package rdf

import "strings"

// schemeLength returns the length of an IRI's scheme with its colon, or 0.
func schemeLength[T string | []byte](iri T) int {
	for i := range len(iri) {
		switch c := iri[i]; {
		case c == ':' && i > 0:
			return i + 1
		case isLetter(c), i > 0 && (isDigit(c) || c == '+' || c == '-' || c == '.'):
		default:
			return 0
		}
	}
	return 0
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }
func isDigit(c byte) bool  { return '0' <= c && c <= '9' }

// cutBefore splits text before the first of the characters.
func cutBefore(text, characters string) (before, from string) {
	at := strings.IndexAny(text, characters)
	if at < 0 {
		return text, ""
	}
	return text[:at], text[at:]
}

// resolve follows RFC 3986, section 5.2. Package net/url would also respell
// what is not ASCII, and RDF compares IRIs character by character. Without a
// base, a reference stays as it is.
func resolve(base, reference string) string {
	if base == "" || schemeLength(reference) > 0 {
		return reference
	}
	base, _ = cutBefore(base, "#")
	if reference == "" || reference[0] == '#' {
		return base + reference
	}
	base, _ = cutBefore(base, "?")
	scheme := schemeLength(base)
	if strings.HasPrefix(reference, "//") {
		return base[:scheme] + reference
	}
	origin, basePath := base[:scheme], base[scheme:]
	if authority, ok := strings.CutPrefix(basePath, "//"); ok {
		authority, basePath = cutBefore(authority, "/")
		origin += "//" + authority
	}
	path, suffix := cutBefore(reference, "?#")
	switch {
	case path == "":
		return base + suffix
	case path[0] == '/':
	case basePath == "":
		path = "/" + path
	default:
		path = basePath[:strings.LastIndexByte(basePath, '/')+1] + path
	}
	return origin + removeDots(path) + suffix
}

func removeDots(path string) string {
	var kept []string
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
			continue
		}
		if segment == ".." && len(kept) > 1 {
			kept = kept[:len(kept)-1]
		}
		if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	return strings.Join(kept, "/")
}
