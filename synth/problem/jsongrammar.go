package problem

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/logic"
)

// maxWeights bounds the weights of a file, as each makes a copy of the grammar.
const maxWeights = 1000

func (r *jsonReader) grammar(top map[string]value) {
	at := top["grammar"]
	var g *grammar.Grammar
	switch at.raw()[0] {
	case '"':
		g = r.preset(map[string]value{"preset": at}, top)
	case '{':
		fields := at.fields(slices.Concat(commonPresetKeys, []string{"variables", "count", "sort", "function", "inputs", "smaller"})...)
		require(at, fields, "preset")
		g = r.preset(fields, top)
	default:
		g, at = r.rules(at)
	}
	if r.err == nil && g.Err() != nil {
		top["grammar"].failf("%v", g.Err())
	}
	g = r.weigh(g, top["weights"])
	if r.err != nil {
		return
	}
	r.file.Grammar, r.outputSort = g, g.Rules()[0].Left.Sort()
	switch yieldsTerms := r.outputSort != ""; {
	case yieldsTerms && r.file.Task != Term:
		at.failf("the grammar yields terms, but the task %q asks for a formula", r.file.Task)
	case !yieldsTerms && r.file.Task == Term:
		at.failf("the grammar yields formulas, but the task asks for a term")
	}
}

// rules reads a list of rules, and also returns the place of the first.
func (r *jsonReader) rules(list value) (*grammar.Grammar, value) {
	rules, texts := ruleTexts(list)
	g, err := grammar.Parse(r.sig, strings.Join(texts, "\n"))
	if err != nil {
		failInRules(list, err)
		return nil, list
	}
	return g, rules[0]
}

func ruleTexts(list value) (rules []value, texts []string) {
	rules = list.list(nil)
	texts = make([]string, len(rules))
	for i, rule := range rules {
		if rule.is('"') {
			texts[i] = rule.name()
		}
	}
	return rules, texts
}

// failInRules moves a fault in the joined rules to its place in the file.
func failInRules(list value, err error) {
	if fault, ok := errors.AsType[*logic.ParseError](err); ok {
		rules, texts := ruleTexts(list)
		line := 0
		for i, text := range texts {
			before := 0
			for part := range strings.SplitSeq(text, "\n") {
				line++
				if line == fault.Line {
					rules[i].failWithin(rules[i].offsetOf(before+fault.Column-1), "%s", fault.Message)
				}
				before += len([]rune(part)) + 1
			}
		}
	}
	list.failf("%v", err)
}

// presetArguments are what a file gives to a preset.
type presetArguments struct {
	sig                        *logic.Signature
	variables, inputs, smaller []string
	function, sort             string
	count                      int
}

// A jsonPreset is a preset with the keys that it takes beside commonPresetKeys.
type jsonPreset struct {
	required, optional []string
	build              func(presetArguments) *grammar.Grammar
}

var commonPresetKeys = []string{"preset", "rules", "sketch"}

func jsonPresets() map[string]jsonPreset {
	presets := map[string]jsonPreset{
		"sentences": {[]string{"count"}, nil, func(a presetArguments) *grammar.Grammar {
			return grammar.Sentences(a.sig, a.count)
		}},
		"concepts": {nil, []string{"count"}, func(a presetArguments) *grammar.Grammar {
			return grammar.Concepts(a.sig, a.variables[0], a.count)
		}},
		"conditional-terms": {nil, []string{"variables", "sort"}, func(a presetArguments) *grammar.Grammar {
			return grammar.ConditionalTerms(a.sig, a.sort, a.variables...)
		}},
		"recursive-terms": {nil, []string{"variables", "sort"}, func(a presetArguments) *grammar.Grammar {
			return grammar.RecursiveTerms(a.sig, a.sort, a.variables...)
		}},
		"recursive-function": {[]string{"function", "inputs"}, []string{"sort"}, func(a presetArguments) *grammar.Grammar {
			return grammar.RecursiveFunction(a.sig, a.function, a.sort, a.inputs...)
		}},
		"structural-function": {[]string{"function", "inputs", "smaller"}, []string{"sort"}, func(a presetArguments) *grammar.Grammar {
			return grammar.StructuralFunction(a.sig, a.function, a.sort, a.smaller, a.inputs...)
		}},
	}
	overVariables := map[string]preset{
		"guarded": grammar.Guarded, "least-fixed-points": grammar.LeastFixedPoints, "second-order": grammar.SecondOrder,
	}
	maps.Copy(overVariables, fragments)
	for name, build := range overVariables {
		presets[name] = jsonPreset{nil, []string{"variables"}, func(a presetArguments) *grammar.Grammar { return build(a.sig, a.variables...) }}
	}
	return presets
}

// preset builds a named grammar, with any further rules and a sketch.
func (r *jsonReader) preset(fields, top map[string]value) *grammar.Grammar {
	at, presets := fields["preset"], jsonPresets()
	name := strings.ReplaceAll(strings.ToLower(at.name()), "_", "-")
	preset, known := presets[name]
	if !known {
		at.failf("unknown preset %q; rules go in a list, and the presets are %s", at.name(), names(presets))
	}
	require(top["grammar"], fields, preset.required...)
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if !slices.Contains(slices.Concat(commonPresetKeys, preset.required, preset.optional), key) {
			fields[key].failf("the preset %q takes no %q", name, key)
		}
	}
	a := presetArguments{
		sig: r.sig, variables: fields["variables"].names(), inputs: fields["inputs"].names(), smaller: fields["smaller"].names(),
		function: fields["function"].name(), sort: fields["sort"].name(), count: fields["count"].integer(0, grammar.MaxConceptCount),
	}
	switch {
	case name == "concepts":
		a.variables = top["free"].names()
		if len(a.variables) != 1 {
			at.failf(`the preset %q is for a query with one variable under "free"`, name)
		}
	case !fields["variables"].present():
		for _, v := range r.sig.Decls(logic.Variable) {
			a.variables = append(a.variables, v.Name())
		}
	}
	if r.err != nil {
		return nil
	}
	g := preset.build(a)
	if rules := fields["rules"]; rules.present() && g.Err() == nil {
		_, texts := ruleTexts(rules)
		g = g.Extend(strings.Join(texts, "\n"))
		if g.Err() != nil {
			failInRules(rules, g.Err())
		}
	}
	if sketch := fields["sketch"]; sketch.is('"') && g.Err() == nil {
		g = g.Sketch(sketch.name())
		if g.Err() != nil {
			sketch.failf("%v", g.Err())
		}
	}
	return g
}

// weigh reads an object whose keys are symbols or rules.
func (r *jsonReader) weigh(g *grammar.Grammar, weights value) *grammar.Grammar {
	count := 0
	for key, weight := range weights.members() {
		count++
		name := key.name()
		switch {
		case count > maxWeights:
			key.failf("there are more than the limit of %d weights", maxWeights)
		case r.ended():
		case g.Signature().Lookup(name) == nil && strings.Contains(name, "::="):
			g = g.WeighRule(name, weight.integer(0, grammar.MaxWeight))
		default:
			g = g.Weigh(name, weight.integer(1, grammar.MaxWeight))
		}
		if g.Err() != nil {
			key.failf("%v", g.Err())
		}
	}
	return g
}

// encodeWeights is the inverse of weigh.
func encodeWeights(g *grammar.Grammar) object {
	var members object
	listed := map[string]bool{}
	add := func(key string, weight int) {
		if !listed[key] {
			listed[key] = true
			members.add(key, strconv.Itoa(weight))
		}
	}
	var addSymbols func(e *logic.Expr)
	addSymbols = func(e *logic.Expr) {
		symbol := e.Kind().String()
		if e.Kind() == logic.KindApply {
			symbol = e.Decl().Name()
		}
		if weight := g.Weight(e) / max(1, len(e.Definitions())); weight > 1 {
			add(symbol, weight)
		}
		for _, child := range e.Children() {
			addSymbols(child)
		}
	}
	for _, rule := range g.Rules() {
		addSymbols(rule.Right)
		if rule.Weight > 0 {
			add(rule.Left.String()+" ::= "+rule.Right.String(), rule.Weight)
		}
	}
	return members
}

// costs lists what the rules and their roots weigh, in the order in which they are
// written. Their texts would not do to match them, as a binder may lose its sort.
func costs(g *grammar.Grammar) []int {
	var byLeft [][]int
	index := map[string]int{}
	for _, rule := range g.Rules() {
		left := rule.Left.Name()
		if _, known := index[left]; !known {
			index[left], byLeft = len(byLeft), append(byLeft, nil)
		}
		byLeft[index[left]] = append(byLeft[index[left]], rule.Weight, g.Weight(rule.Right))
	}
	return slices.Concat(byLeft...)
}
