package rules

import "slices"

// eachFreeProgram visits the scenes that add rules for free outputs to s, until
// visit returns true. longest returns the greatest size of the next rule.
//
// The rules of a smallest solution can be ordered thus. First come rules that
// read no settled output, each the least that adds a tuple. The rest can wait for
// a settled output, and so be needed though another rule has the same tuples in
// the end; they come in the order in which they fire, so their bodies hold.
func (w *worker) eachFreeProgram(s *scene, longest func(*scene) int, visit func(*scene) bool) bool {
	free := w.free()
	waits := s.given.readsAny(s.heads)
	for _, head := range free {
		stopped := w.eachRule(s, head, w.longestBody(longest(s)), func(r Rule) bool {
			switch n := len(s.chosen); {
			case waits || Program{r}.readsAny(s.heads):
				if slices.ContainsFunc(s.chosen, func(o Rule) bool { return compareRules(o, r) == 0 }) {
					return false
				}
			case n > 0 && w.readsInputsOnly(r) && compareRules(r, s.chosen[n-1]) < 0:
				return false // it added a tuple before the last rule too
			case !w.derivesNew(r, s.full):
				return false
			}
			next := w.sceneWith(s, r)
			return next != nil && (visit(next) || w.eachFreeProgram(next, longest, visit))
		})
		if stopped {
			return true
		}
	}
	return false
}

func (w *worker) readsInputsOnly(r Rule) bool {
	return !slices.ContainsFunc(r.Body, func(l Literal) bool { return w.Relations[l.Relation].Role != Input })
}

// sceneWith returns nil if no solution has both r and the chosen rules of s.
func (w *worker) sceneWith(s *scene, r Rule) *scene {
	if !w.sound(r, s.full) || !w.allowsCycles(s.chosen.with(r)) {
		return nil
	}
	return w.newScene(s.chosen.with(r.clone()), s.heads)
}

// A lister spells out rules without regard to any wanted tuple.
type lister struct {
	*worker
	scene   *scene
	maxBody int
	visit   func(Rule) bool
	rule    Rule
	sorts   []int // by variable
}

// eachRule visits the safe rules for a head whose bodies hold somewhere in the
// scene, until visit returns true. As a refiner does, it leaves out bodies with
// a part that is not connected to the head.
func (w *worker) eachRule(s *scene, head, maxBody int, visit func(Rule) bool) bool {
	l := &lister{worker: w, scene: s, maxBody: maxBody, visit: visit}
	return maxBody >= 0 && l.spell(Literal{Relation: head}, 0, func(head Literal) bool {
		l.rule = Rule{Head: head, Variables: len(l.sorts)}
		return l.extend()
	})
}

// spell completes the arguments of a literal with variables from least on.
func (l *lister) spell(literal Literal, least int, then func(Literal) bool) bool {
	sorts, args, variables := l.Relations[literal.Relation].Sorts, literal.Args, len(l.sorts)
	if l.spend(40); len(args) == len(sorts) {
		return then(literal)
	}
	literal.Args = append(literal.Args, 0)
	for v := least; v < variables; v++ {
		if literal.Args[len(args)] = v; l.sorts[v] == sorts[len(args)] && l.spell(literal, least, then) {
			return true
		}
	}
	if literal.Negated || !l.allowsVariables(variables+1) {
		return false
	}
	literal.Args[len(args)], l.sorts = variables, append(l.sorts, sorts[len(args)])
	stopped := l.spell(literal, least, then)
	l.sorts = l.sorts[:variables]
	return stopped
}

func (l *lister) extend() bool {
	r := l.rule
	defer func() { l.rule = r }()
	firstUnbound := slices.Index(r.bound(), false)
	safe := firstUnbound < 0
	if !safe && len(r.Body) == l.maxBody {
		return false
	}
	if l.start(r, l.scene.full); !l.exists() {
		return false
	}
	if l.job.Count(1); safe && l.visit(r) {
		return true
	}
	if len(r.Body) == l.maxBody {
		return false
	}
	add := func(literal Literal) bool {
		anchor := literal.anchor()
		switch {
		case !literal.follows(r.Body), compareLiterals(literal, r.Head) == 0:
		case !safe && anchor > firstUnbound: // anchors rise, so it would stay unbound
		case anchor >= r.Variables && len(l.scene.negates) == 0:
		default:
			l.rule = Rule{r.Head, append(r.Body, literal), len(l.sorts)}
			return l.extend()
		}
		return false
	}
	least := 0
	if n := len(r.Body); n > 0 {
		least = r.Body[n-1].anchor()
	}
	return slices.ContainsFunc(l.scene.reads, func(relation int) bool {
		return l.spell(Literal{Relation: relation}, least, add)
	}) || safe && slices.ContainsFunc(l.scene.negates, func(relation int) bool {
		return l.spell(Literal{Relation: relation, Negated: true}, 0, add)
	})
}
