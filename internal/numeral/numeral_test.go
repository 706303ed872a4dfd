package numeral

import (
	"math/big"
	"testing"
)

func TestSpellings(t *testing.T) {
	for text, want := range map[string]string{
		"007": "7", "+8": "8", "2.50": "2.5", "-0.0": "0", ".5": "0.5", "5.": "5", "1e3": "1000", "-12.5E-3": "-0.0125", "100": "100",
		"": "", "-": "", ".": "", "e1": "", "1e": "", "1e999": "", "0x10": "", "1_0": "", "NaN": "", "Inf": "", "1 2": "", "--1": "", "1.2.3": "",
	} {
		n, ok := Parse(text)
		if ok != (want != "") || ok && n.String() != want {
			t.Errorf("Parse(%q) = %v, %v; want %q", text, n, ok, want)
		}
	}
}

func TestOrderIsThatOfTheRationals(t *testing.T) {
	texts := []string{"-10", "-9.5", "-0.01", "-0", "0", "1e-3", "0.01", "0.1", "0.11", "1", "1.0", "9", "10", "1e1", "9007199254740992", "9007199254740993"}
	for _, a := range texts {
		for _, b := range texts {
			n, _ := Parse(a)
			m, _ := Parse(b)
			x, _ := new(big.Rat).SetString(a)
			y, _ := new(big.Rat).SetString(b)
			if got, want := n.Compare(m), x.Cmp(y); got != want || (n == m) != (want == 0) {
				t.Errorf("%s against %s gives %d, want %d", a, b, got, want)
			}
		}
	}
}
