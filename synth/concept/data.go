package concept

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// add files a literal as a number, if its datatype and its text are a finite
// number's, and otherwise as something to test for equality.
func (p *property) add(owner individual, literal rdf.Term) {
	datatype, text := strings.TrimPrefix(literal.Datatype, rdf.XSD), strings.TrimSpace(literal.Text)
	written := ""
	switch datatype {
	case "integer", "long", "int", "short", "byte", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger",
		"negativeInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte", rdf.OWL + "real":
		datatype = "decimal" // in OWL it includes them, but not the other two
		fallthrough
	case "decimal", "double", "float":
		value, err := strconv.ParseFloat(text, 64)
		if err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
			p.numbers, p.datatype = append(p.numbers, datum[float64]{owner, value}), max(p.datatype, "xsd:"+datatype)
			return
		}
		p.malformed++
		return
	case "boolean":
		truth, err := strconv.ParseBool(text)
		if err != nil {
			p.malformed++
			return
		}
		written = strconv.FormatBool(truth)
	default:
		written = quote(literal.Text)
	}
	p.literals = append(p.literals, datum[string]{owner, written})
}

var quoteEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func quote(text string) string { return `"` + textfile.Visible(quoteEscapes.Replace(text)) + `"` }

// A test is a condition on one property, which a concept uses as it does a class.
type test struct {
	condition string // as it follows the property's name
	members   []individual
}

// thresholdTests returns, for the cuts that matter, the tests that some number
// is above the cut and that some number is below it. With more than most cuts
// it returns a selection, and complete is false.
//
// Only a cut between different sides matters. Take two adjacent numbers that
// only positive examples reach. A concept is monotone, or antitone, in each
// occurrence of a test, so moving a cut past one of the two, in the right
// direction, can only make positives true, and changes no negative. The same
// goes for negatives, so every concept has one as short and as good with its
// cuts at such boundaries. A cut outside all numbers tests for having one.
func (p *property) thresholdTests(reach []sides, most int) (tests []test, complete bool) {
	var data []datum[float64]
	for _, d := range p.numbers {
		if reach[d.owner] != 0 {
			data = append(data, d)
		}
	}
	if len(data) == 0 {
		return nil, true
	}
	slices.SortFunc(data, func(a, b datum[float64]) int { return cmp.Compare(a.value, b.value) })
	owners := make([]individual, len(data))
	for i, d := range data {
		owners[i] = d.owner
	}
	cuts := boundaries(data, reach)
	complete = len(cuts) <= most
	if !complete {
		cuts = selectCuts(cuts, owners, reach, most)
	}
	tests = append(tests, test{p.threshold(">=", data[0].value), owners})
	for _, cut := range cuts {
		low, high := data[cut-1].value, data[cut].value
		tests = append(tests,
			test{p.threshold(">=", between(low, high)), owners[cut:]},
			test{p.threshold("<=", -between(-high, -low)), owners[:cut]})
	}
	return tests, complete
}

func (p *property) threshold(order string, bound float64) string {
	if bound == 0 {
		bound = 0 // not -0
	}
	return fmt.Sprintf("some %s[%s %s]", p.datatype, order, strconv.FormatFloat(bound, 'f', -1, 64))
}

// boundaries lists the positions in sorted data at which a new number starts,
// unless it and the one before are reached from the same single side.
func boundaries(data []datum[float64], reach []sides) []int {
	var cuts []int
	var before sides
	for start, end := 0, 0; start < len(data); start = end {
		var here sides
		for ; end < len(data) && data[end].value == data[start].value; end++ {
			here |= reach[data[end].owner]
		}
		if start > 0 && before|here == positiveSide|negativeSide {
			cuts = append(cuts, start)
		}
		before = here
	}
	return cuts
}

// fewestCuts are the first, the last and the best one.
const fewestCuts = 3

// selectCuts keeps the first and the last cut, beyond which one side is alone,
// evenly spaced ones between, and the one where the sides' distributions differ
// most (the statistic of Kolmogorov and Smirnov). Most is at least fewestCuts.
func selectCuts(cuts []int, owners []individual, reach []sides, most int) []int {
	below := make([][2]float64, len(owners)+1) // the positives and negatives before each position
	for i, owner := range owners {
		below[i+1] = below[i]
		if reach[owner]&positiveSide != 0 {
			below[i+1][0]++
		}
		if reach[owner]&negativeSide != 0 {
			below[i+1][1]++
		}
	}
	total := below[len(owners)]
	gap := func(cut int) float64 { return math.Abs(below[cut][0]/total[0] - below[cut][1]/total[1]) }
	kept := []int{slices.MaxFunc(cuts, func(a, b int) int { return cmp.Compare(gap(a), gap(b)) })}
	for i := range most - 1 {
		kept = append(kept, cuts[i*(len(cuts)-1)/(most-2)])
	}
	return sortedSet(kept)
}

// between returns a number above low and at most high. It takes a round one
// near the middle, which treats unseen data best.
func between(low, high float64) float64 {
	middle, margin := low/2+high/2, high/4-low/4
	if high == low+1 && high == math.Floor(high) {
		return high
	}
	const mostDigits = 17 // of a float64
	for digits := 1; digits <= mostDigits; digits++ {
		round, err := strconv.ParseFloat(strconv.FormatFloat(middle, 'g', digits, 64), 64)
		if err == nil && math.Abs(round-middle) <= margin && low < round && round <= high {
			return round
		}
	}
	return high
}

// valueTests returns a test for each literal. With more than most of them it
// returns the commonest, except those of a single individual, which are names
// rather than attributes; complete is then false.
func (p *property) valueTests(reach []sides, most int) (tests []test, complete bool) {
	owners := map[string][]individual{}
	for _, d := range p.literals {
		if reach[d.owner] != 0 {
			owners[d.value] = append(owners[d.value], d.owner)
		}
	}
	complete = len(owners) <= most
	for _, literal := range slices.Sorted(maps.Keys(owners)) {
		if complete || len(owners[literal]) > 1 {
			tests = append(tests, test{"value " + literal, owners[literal]})
		}
	}
	slices.SortStableFunc(tests, func(a, b test) int { return len(b.members) - len(a.members) })
	return tests[:min(len(tests), most)], complete
}
