package textfile

import (
	"fmt"
	"strings"
	"unicode"
)

// IsControl reports whether a terminal or editor would obey the character
// instead of showing it. That includes those that reorder or break a line.
func IsControl(r rune) bool {
	return unicode.IsControl(r) || r >= '\u061C' && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Visible writes each control character of a text as an escape such as \u001b.
func Visible(text string) string {
	if !strings.ContainsFunc(text, IsControl) {
		return text
	}
	var visible strings.Builder
	for _, r := range text {
		if IsControl(r) {
			fmt.Fprintf(&visible, `\u%04x`, r)
		} else {
			visible.WriteRune(r)
		}
	}
	return visible.String()
}
