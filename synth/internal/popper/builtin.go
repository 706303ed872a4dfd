package popper

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
	"github.com/folk-synth/folk/synth/internal/horn"
	"github.com/folk-synth/folk/synth/internal/prolog"
)

// numberTests compare the values of two expressions.
var numberTests = map[string]func(args []string) bool{
	"<": horn.Comparison("<"), "=<": horn.Comparison("<="), ">": horn.Comparison(">"), ">=": horn.Comparison(">="),
	"=:=": horn.Comparison("=="), `=\=`: horn.Comparison("<>"),
}

// termTests look at elements, which are named by their text.
var termTests = map[predicate]func(args []string) bool{
	{"=", 2}: horn.Comparison("="), {"==", 2}: horn.Comparison("="),
	{`\=`, 2}: horn.Comparison("!="), {`\==`, 2}: horn.Comparison("!="), {"dif", 2}: horn.Comparison("!="),
	{"number", 1}:  func(args []string) bool { return isNumber(args[0]) },
	{"integer", 1}: func(args []string) bool { return isNumber(args[0]) && !isFloat(args[0]) },
	{"float", 1}:   func(args []string) bool { return isNumber(args[0]) && isFloat(args[0]) },
	{"nonvar", 1}:  func([]string) bool { return true },
	{"ground", 1}:  func([]string) bool { return true },
}

func isNumber(element string) bool {
	_, ok := numeral.Parse(element)
	return ok
}

func isFloat(number string) bool { return strings.Contains(number, ".") }

// functions fail where Prolog would raise an error.
var functions = map[predicate]func(args []string) (string, bool){
	{"+", 2}:   arithmetic((*big.Int).Add, func(x, y float64) float64 { return x + y }),
	{"-", 2}:   arithmetic((*big.Int).Sub, func(x, y float64) float64 { return x - y }),
	{"*", 2}:   arithmetic((*big.Int).Mul, func(x, y float64) float64 { return x * y }),
	{"/", 2}:   arithmetic(division(exactQuotient), func(x, y float64) float64 { return x / y }),
	{"//", 2}:  arithmetic(division((*big.Int).Quo), nil),
	{"rem", 2}: arithmetic(division((*big.Int).Rem), nil),
	{"div", 2}: arithmetic(division(floorQuotient), nil),
	{"mod", 2}: arithmetic(division(floorRemainder), nil),
	{"^", 2}:   arithmetic(power, math.Pow),
	{"**", 2}:  arithmetic(power, math.Pow),
	{"min", 2}: extreme(horn.Comparison("<")),
	{"max", 2}: extreme(horn.Comparison(">")),
	{"abs", 1}: func(args []string) (string, bool) { return strings.TrimPrefix(args[0], "-"), isNumber(args[0]) },
}

// An integerOperation sets z and returns it, or returns nil if the result is no integer.
type integerOperation func(z, x, y *big.Int) *big.Int

// maxDigits bounds an integer. Squaring in a recursive rule would fill any memory.
const maxDigits = 300

func arithmetic(onIntegers integerOperation, onFloats func(x, y float64) float64) func([]string) (string, bool) {
	return func(args []string) (string, bool) {
		if !isNumber(args[0]) || !isNumber(args[1]) || max(len(args[0]), len(args[1])) > maxDigits {
			return "", false
		}
		m, isM := new(big.Int).SetString(args[0], 10)
		n, isN := new(big.Int).SetString(args[1], 10)
		if isM && isN && onIntegers(m, m, n) != nil {
			return m.String(), true
		}
		if onFloats == nil {
			return "", false
		}
		x, _ := strconv.ParseFloat(args[0], 64) // they are numerals, and short enough
		y, _ := strconv.ParseFloat(args[1], 64)
		z := onFloats(x, y)
		return prolog.FormatFloat(z), !math.IsNaN(z) && !math.IsInf(z, 0)
	}
}

func division(divide integerOperation) integerOperation {
	return func(z, x, y *big.Int) *big.Int {
		if y.Sign() == 0 {
			return nil
		}
		return divide(z, x, y)
	}
}

func exactQuotient(z, x, y *big.Int) *big.Int {
	if _, remainder := z.QuoRem(x, y, new(big.Int)); remainder.Sign() != 0 {
		return nil
	}
	return z
}

// floorRemainder has the sign of the divisor.
func floorRemainder(z, x, y *big.Int) *big.Int {
	if z.Mod(x, y).Sign() != 0 && y.Sign() < 0 {
		z.Add(z, y)
	}
	return z
}

func floorQuotient(z, x, y *big.Int) *big.Int {
	return z.Quo(z.Sub(x, floorRemainder(new(big.Int), x, y)), y)
}

func power(z, x, y *big.Int) *big.Int {
	if y.Sign() < 0 || y.Cmp(big.NewInt(4*maxDigits)) > 0 { // even 2 to this power has too many digits
		return nil
	}
	return z.Exp(x, y, nil)
}

// extreme gives a tie, as between 1 and 1.0, to the float.
func extreme(prefersFirst func([]string) bool) func([]string) (string, bool) {
	ties := horn.Comparison("==")
	return func(args []string) (string, bool) {
		if prefersFirst(args) || ties(args) && isFloat(args[0]) {
			return args[0], true
		}
		return args[1], isNumber(args[0]) && isNumber(args[1])
	}
}
