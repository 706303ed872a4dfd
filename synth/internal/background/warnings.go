package background

import (
	"fmt"
	"slices"

	"github.com/folk-synth/folk/internal/textfile"
)

// maxWarnings is more than anyone reads. Finding the line of a warning can take a
// pass over its file, so there must be a bound.
const maxWarnings = 100

// Warnings collects what a reader has to say of a folder. The zero value has none.
type Warnings struct {
	texts   []string
	omitted int
}

// Addf adds a warning. Control characters in it are escaped.
func (w *Warnings) Addf(format string, args ...any) {
	if len(w.texts) == maxWarnings {
		w.omitted++
		return
	}
	w.texts = append(w.texts, textfile.Visible(fmt.Sprintf(format, args...)))
}

// List returns the warnings. If there are very many, the last one counts the rest.
func (w *Warnings) List() []string {
	if w.omitted == 0 {
		return w.texts
	}
	return append(slices.Clip(w.texts), fmt.Sprintf("%d more warnings are not shown", w.omitted))
}
