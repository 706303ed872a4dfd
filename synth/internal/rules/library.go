package rules

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A library holds the short rules that recurse adds to programs whole. Of those
// that seem to mean the same it keeps the first, which is a shortest.
type library struct {
	*worker
	heads          []int
	reads, negates []int
	probes         []example // recursive rules are compared by their clauses for these
	bases          []Rule    // without premises
	recursive      [][]Rule  // by the length of the body
	seen           map[uint64]bool
	memory         *sched.Account
}

const (
	longestBase = 2
	// workPerListing bounds the listing of the rules of one head and length, which
	// would not end where there are many relations.
	workPerListing = 300_000_000
	// mostNamed is the size of the largest sort whose elements are tried as constants.
	mostNamed = 64
)

func (w *worker) newLibrary(s *subproblem, heads []int, examples []example) *library {
	l := &library{worker: w, heads: heads, negates: s.negates, seen: map[uint64]bool{}, memory: w.account()}
	l.reads = w.where(func(r int, relation Relation) bool {
		return relation.Role == Input && slices.Contains(s.reads, r) || relation.Readable && slices.Contains(heads, r)
	})
	// The tuples that a recursion passes through may be unlike the labelled ones.
	const ofEachKind = 16
	for _, head := range heads {
		var counts [2]int
		for _, e := range examples {
			if e.relation == head && counts[e.kind()] < ofEachKind {
				counts[e.kind()]++
				l.probes = append(l.probes, e)
			}
		}
		for range ofEachKind {
			var tuple []int32
			for _, sort := range w.Relations[head].Sorts {
				tuple = append(tuple, w.first[sort]+w.random.Int32N(int32(w.Sorts[sort])))
			}
			l.probes = append(l.probes, example{relation: head, tuple: tuple})
		}
	}
	for length := range min(longestBase, w.longestBody(w.largest())) + 1 {
		l.bases = append(l.bases, l.list(except(l.reads, heads), length, l.extension)...)
	}
	return l
}

// withPremises returns the recursive rules with bodies of a length.
func (l *library) withPremises(length int) []Rule {
	for len(l.recursive) <= length {
		l.recursive = append(l.recursive, l.list(l.reads, len(l.recursive), l.clauses))
	}
	return l.recursive[length]
}

// list returns the rules of a length that have a new fingerprint, which is 0 for a useless rule.
func (l *library) list(reads []int, length int, fingerprint func(Rule) uint64) (rules []Rule) {
	if length > l.longestBody(l.largest()) {
		return nil
	}
	var o obligations
	for _, head := range l.heads {
		deadline := l.spent + workPerListing
		sp := &speller{worker: l.worker, reads: reads, negates: l.negates, maxBody: length}
		if length < longestBase {
			sp.mostNamed = mostNamed
		}
		sp.holds = func(r Rule) bool {
			if len(r.Body) == length || l.spent > deadline {
				return l.spent <= deadline
			}
			l.startInputs(&l.matcher, r)
			return slices.ContainsFunc(r.Body, func(l Literal) bool { return l.Negated }) || l.exists()
		}
		sp.visit = func(r Rule) (stop bool) {
			l.spend(200)
			o.compute(r, l.FreeHeads)
			if len(r.Body) < length || o.redundant() || !l.groundsPremises(r) {
				return false
			}
			hash := fingerprint(r)
			key := container.Mix(hash, uint64(head))
			if hash != 0 && !l.seen[key] && l.allowsRule(r) && l.memory.TryReserve(int64(100*r.size())) {
				l.seen[key], rules = true, append(rules, r.clone())
			}
			return l.spent > deadline
		}
		sp.run(head)
	}
	return rules
}

// extension hashes some of the tuples that a rule without premises derives.
func (l *library) extension(r Rule) uint64 {
	const enough = 256 // a rule with more is told apart by its order too, which does no harm
	var hashes []uint64
	l.query(r, l.inputs)
	l.each(r.Head.Args, func() (stop bool) {
		hashes = append(hashes, container.Hash(l.tuple(r.Head.Args)))
		return len(hashes) == enough
	})
	if len(hashes) == enough {
		hashes = append(hashes, container.Hash([]byte(r.key())))
	}
	return l.hashSet(hashes)
}

// clauses hashes the ground clauses that a recursive rule has for the probes. A
// rule with very many says little about its premises, and is slow to evaluate.
func (l *library) clauses(r Rule) uint64 {
	const mostPerProbe = 32
	if !r.readsAny(l.heads) {
		return 0
	}
	premises, variables := l.startInputs(&l.matcher, r)
	var hashes []uint64
	var at int
	l.prepare(r.Head, variables, func() (stop bool) {
		hash := uint64(at)
		for _, premise := range premises {
			hash = container.Mix(container.Mix(hash, uint64(premise.Relation)), container.Hash(l.tuple(premise.Args)))
		}
		hashes = append(hashes, hash)
		return len(hashes) > mostPerProbe*(at+2)
	})
	for at = range l.probes {
		if l.probes[at].relation == r.Head.Relation && l.derives(r.Head, l.probes[at].tuple) {
			return 0
		}
	}
	return l.hashSet(hashes)
}

// hashSet returns 0 for the empty set.
func (l *library) hashSet(hashes []uint64) uint64 {
	if len(hashes) == 0 {
		return 0
	}
	l.spend(60 * len(hashes))
	slices.Sort(hashes)
	return container.Hash(slices.Compact(hashes))
}
