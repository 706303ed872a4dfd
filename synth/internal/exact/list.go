package exact

import (
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Listing says which trees a [Lister] is sure to list.
type Listing int

// The listings.
const (
	EveryTree Listing = iota
	// UpToRenaming is one of the trees that differ only in the names of bound
	// variables and in the order of commuting operands.
	UpToRenaming
	// ByMeaning is a smallest tree for each meaning on the sample's inputs.
	ByMeaning
)

// A Lister lists solutions size by size, for sizes that rise.
type Lister struct{ s *search }

// NewLister returns a lister of the trees that fit the sample within the task's
// tolerance.
func NewLister(job *task.Job, smp *sample.Sample, listing Listing, options Options) Lister {
	t, scoped := smp.Task, smp.Task.Scoped()
	switch listing {
	case EveryTree:
		scoped = t.Exhaustive()
	case UpToRenaming:
		scoped = scoped.WithIdleQuantifiers()
	default:
	}
	return Lister{newSearch(job, smp, newLaws(t.Grammar, scoped, listing != ByMeaning, job), options)}
}

// List returns the trees with a derivation of the given cost, some perhaps more
// than once, and whether larger costs may bring more.
func (l Lister) List(size int) (trees []*logic.Expr, more bool) {
	s := l.s
	trees = s.solutions(request{size: size, allowance: func(*task.Job) int { return s.sample.Task.Tolerance }})
	if omitted := s.omission(size); omitted != nil {
		s.job.ExceedMemory(tooLarge(omitted))
	}
	return trees, !s.exhausted(size) || len(s.bank.Omitted) > 0
}
