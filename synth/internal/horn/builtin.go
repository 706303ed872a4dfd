package horn

import (
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
)

// Comparison returns the test of two elements for = or !=, which compare names, or
// for <, <=, >, >=, == or <>, which compare numbers and hold of nothing else.
func Comparison(operator string) func(args []string) bool {
	if operator == "=" || operator == "!=" {
		equal := operator == "="
		return func(args []string) bool { return (args[0] == args[1]) == equal }
	}
	less, greater, equal := strings.Contains(operator, "<"), strings.Contains(operator, ">"), strings.Contains(operator, "=")
	return func(args []string) bool {
		a, isA := numeral.Parse(args[0])
		b, isB := numeral.Parse(args[1])
		order := a.Compare(b)
		return isA && isB && (less && order < 0 || greater && order > 0 || equal && order == 0)
	}
}
