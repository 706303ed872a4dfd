// Package numeral reads the names of elements as numbers, so that the readers,
// the search and the evaluator agree on which names are numbers and on their order.
package numeral

import (
	"cmp"
	"strconv"
	"strings"
)

// A Number is the exact value of a decimal numeral. Equal values are equal under ==.
type Number struct {
	sign     int
	digits   string // without zeros at either end
	exponent int    // the value is 0.digits times ten to this power
}

// maxExponent exceeds that of any float64, and keeps a number short when it is
// written out.
const maxExponent = 400

// Parse reads a decimal numeral such as 7, -0.50, +.5 or 1e-3.
func Parse(text string) (Number, bool) {
	n := Number{sign: 1}
	if rest, negative := strings.CutPrefix(text, "-"); negative {
		n.sign, text = -1, rest
	} else {
		text = strings.TrimPrefix(text, "+")
	}
	whole, text := cutDigits(text)
	fraction := ""
	if strings.HasPrefix(text, ".") {
		fraction, text = cutDigits(text[1:])
	}
	if whole == "" && fraction == "" || text != "" && text[0] != 'e' && text[0] != 'E' {
		return Number{}, false
	}
	if text != "" {
		var err error
		n.exponent, err = strconv.Atoi(text[1:])
		if err != nil || n.exponent < -maxExponent || n.exponent > maxExponent {
			return Number{}, false
		}
	}
	significant := strings.TrimLeft(whole+fraction, "0")
	if significant == "" {
		return Number{}, true
	}
	n.digits = strings.TrimRight(significant, "0")
	n.exponent += len(significant) - len(fraction)
	return n, true
}

func cutDigits(text string) (digits, rest string) {
	end := 0
	for end < len(text) && '0' <= text[end] && text[end] <= '9' {
		end++
	}
	return text[:end], text[end:]
}

// Compare returns -1, 0 or 1 as n is less than, equal to or greater than m.
func (n Number) Compare(m Number) int {
	if n.sign != m.sign {
		return cmp.Compare(n.sign, m.sign)
	}
	return n.sign * cmp.Or(cmp.Compare(n.exponent, m.exponent), cmp.Compare(n.digits, m.digits))
}

// String writes the shortest numeral without an exponent: 7 for 007, and 2.5 for 2.50.
func (n Number) String() string {
	var text string
	switch {
	case n.sign == 0:
		return "0"
	case n.exponent <= 0:
		text = "0." + strings.Repeat("0", -n.exponent) + n.digits
	case n.exponent < len(n.digits):
		text = n.digits[:n.exponent] + "." + n.digits[n.exponent:]
	default:
		text = n.digits + strings.Repeat("0", n.exponent-len(n.digits))
	}
	if n.sign < 0 {
		return "-" + text
	}
	return text
}
