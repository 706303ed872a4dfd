package souffle

import (
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
	"github.com/folk-synth/folk/internal/textfile"
)

// QuoteName puts a name that is no identifier in single quotes, as formulas do.
// Soufflé has no way to write it.
func QuoteName(name string) string {
	if name != "" && !isDigit(name, 0) && strings.TrimLeftFunc(name, isNameRune) == "" {
		return name
	}
	return "'" + textfile.Visible(strings.ReplaceAll(name, "'", "''")) + "'"
}

// QuoteRelation is [QuoteName], but writes a name with a control character as a
// string. That reads back as the same name, which a variable's need not.
func QuoteRelation(name string) string {
	if strings.ContainsFunc(name, textfile.IsControl) {
		return QuoteSymbol(name)
	}
	return QuoteName(name)
}

// QuoteSymbol writes a string. Characters that do not show are escaped.
func QuoteSymbol(text string) string { return strconv.QuoteToGraphic(text) }

// reserved lists the words that are no identifiers to Soufflé, and those that the C
// preprocessor, which it runs first, replaces.
var reserved = strings.Fields(`
	as autoinc band bnot bor brie bshl bshr bshru btree btree_delete bxor cat contains count
	debug_delta eqrel false inline input land lnot lor lxor magic match max mean min nil no_inline no_magic ord output
	overridable printsize range recursive_iteration_cnt stateful strlen substr sum to_float to_number to_string
	to_unsigned true linux unix`)

// IsReserved reports whether Soufflé refuses a word as the name of a variable or relation.
func IsReserved(word string) bool { return slices.Contains(reserved, word) }

// IsNumeral reports whether a text is a decimal numeral that a rule can hold bare.
func IsNumeral(text string) bool {
	_, decimal := numeral.Parse(text)
	digits := strings.TrimPrefix(text, "-")
	return decimal && isDigit(digits, 0) && numeralLength(digits) == len(digits)
}
