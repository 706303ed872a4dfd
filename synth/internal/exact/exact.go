// Package exact searches a grammar without definitions size by size. It is the
// source of lower bounds, and it is complete.
//
// Small trees come from the bank, one for each meaning. A tree too large for the
// bank is cut along its spine, the path that follows the largest operand: all
// that hangs off the spine is small enough, and so is the subtree at its end.
// Spines are enumerated from the root, and their ends are tried in bulk.
package exact

import (
	"cmp"
	"maps"
	"slices"

	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/goal"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/scope"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
)

// A Checkpoint says that some constraints admit no solution below a size. It
// stays true when examples are added to the task. The zero value says nothing.
type Checkpoint struct {
	Size                  int
	demands, implications []int // by index, latest counterexample first
	// cleared holds the shapes that no solution of this size has; see [walk.clear].
	cleared map[string]bool
	// solution fits the constraints, and would be found again if nothing excluded it.
	solution *logic.Expr
}

func (c *Checkpoint) constraints(t *task.Task) []int {
	ids := slices.Clone(c.demands)
	for _, i := range c.implications {
		ids = append(ids, len(t.Demands)+i)
	}
	return ids
}

func (c *Checkpoint) add(t *task.Task, ids []int) {
	for _, id := range ids {
		if id < len(t.Demands) {
			c.demands = slices.Concat([]int{id}, c.demands)
		} else {
			c.implications = slices.Concat([]int{id - len(t.Demands)}, c.implications)
		}
	}
}

// Options tune a search. The zero value is the default.
type Options struct {
	// Share, if set, is asked at each size for the job's share of the work.
	Share func(*task.Job) int
	// SmallBank builds no level that spines can do without, and shares them out
	// early, so that tests of small problems reach that code. It is not complete.
	SmallBank bool

	// fragmentMemory is set for a search of only a part of the grammar. That proves
	// nothing, runs in one job, and ends quietly rather than take more bytes.
	fragmentMemory int64
}

// soloShare is the share while the search is one job. It stays below half of what
// the other engines have, or their workers would wait for it in each round.
func soloShare(share int) int { return min(share, (100-share)*2/5) }

// Search runs until the task is settled, and keeps the checkpoint up to date.
func Search(job *task.Job, t *task.Task, at *Checkpoint, options Options) {
	if len(t.Grammar.Nonterminals[0].Rules) == 0 {
		job.Refute(sched.Refutation{Reason: "the grammar derives no tree"})
		return
	}
	variables := scope.New(t, false, job)
	at.cleared = maps.Clone(at.cleared) // other runs may resume from the same checkpoint
	if at.Size = max(at.Size, t.Grammar.Nonterminals[0].MinCost); len(at.constraints(t)) == 0 {
		at.add(t, sample.Spread(t, 2))
	}
	if at.solution != nil {
		at.add(t, sample.New(t, at.constraints(t)).Counterexamples(job, at.solution, 1))
	}
	for {
		s := newSearch(job, sample.New(t, at.constraints(t)), variables, false, options)
		candidate := s.smallest(at)
		if s.account.Close(); candidate == nil {
			return
		}
		// The sample grows geometrically, since the bank starts over each time.
		wrong := s.sample.Counterexamples(job, candidate, 1+len(s.sample.Constraints)/3)
		if wrong == nil {
			job.Offer(candidate, at.Size)
			at.solution = candidate
			return
		}
		at.add(t, wrong)
	}
}

// A search works on one sample.
type search struct {
	job        *task.Job
	options    Options
	sample     *sample.Sample
	variables  *scope.Variables
	exhaustive bool // every tree is met, not only one for each meaning
	account    sched.Account
	bank       *bank.Bank
	root       *bank.Cell
	columns    map[level]*goal.Columns
	cleared    map[string]bool // nil when listing

	saturatedTo    int
	saturationWork int64
	spineWork      int64
	counted        int
}

type level struct {
	cell *bank.Cell
	size int
}

func newSearch(job *task.Job, smp *sample.Sample, variables *scope.Variables, exhaustive bool, options Options) *search {
	s := &search{job: job, options: options, sample: smp, variables: variables, exhaustive: exhaustive, columns: map[level]*goal.Columns{}}
	s.account.Meter = counting{job, s}
	space := table.NewSpace(table.NewData(smp, variables), &s.account)
	s.bank = bank.New(space, bank.All, exhaustive)
	s.root = s.bank.Cell(0, space.Root(), bank.All)
	s.saturatedTo = s.root.MinSize - 1
	return s
}

// counting reports the bank's classes whenever it takes memory, which is often
// enough for a progress line and costs the inner loop nothing.
type counting struct {
	*task.Job
	s *search
}

func (c counting) Reserve(bytes int64) {
	if s := c.s; s.bank != nil {
		c.Count(s.bank.Classes - s.counted)
		s.counted = s.bank.Classes
	}
	if limit := c.s.options.fragmentMemory; limit == 0 {
		c.Job.Reserve(bytes)
	} else if bytes > limit-c.s.account.Bytes || !c.TryReserve(bytes) {
		c.Quit()
	}
}

// smallest returns a smallest solution on the sample. It returns nil if there is
// none, or none that would be of use.
func (s *search) smallest(at *Checkpoint) *logic.Expr {
	for ; ; at.Size, at.cleared = at.Size+1, nil {
		if at.cleared == nil {
			at.cleared = map[string]bool{}
		}
		s.cleared = at.cleared
		proves := s.options.fragmentMemory == 0
		if proves {
			s.job.Prove(at.Size)
		}
		if at.Size > s.job.Ceiling() {
			return nil
		}
		if s.options.Share != nil {
			s.job.SetShare(soloShare(s.options.Share(s.job)))
		}
		if found := s.solutions(at.Size, true); len(found) > 0 {
			return found[0]
		}
		if s.exhausted(at.Size) {
			if proves {
				s.job.Refute(sched.Refutation{
					Reason:   "every meaning that the grammar can have on the examples was tried",
					Examples: s.sample.Examples(),
				})
			}
			return nil
		}
	}
}

// exhausted reports whether larger sizes bring no new meaning.
func (s *search) exhausted(size int) bool { return s.root.Largest() <= size && s.root.Saturated() }

// solutions returns the first or all solutions of a size on the sample. Unless
// the search is exhaustive it leaves out some that have a smaller equivalent,
// and all but one of some that are equivalent.
func (s *search) solutions(size int, first bool) []*logic.Expr {
	var found []*logic.Expr
	if s.saturate(size); s.root.Term || s.root.Built(size) {
		found = s.fromBank(size, first)
	} else {
		found = s.fromSpines(size, first)
	}
	for i, e := range found {
		found[i] = s.variables.Rename(e)
	}
	return found
}

// saturate extends the bank from the root towards a size, as far as about a
// quarter of all work pays for. Since all work keeps rising, the bank reaches any
// size in the end, and so saturates if memory allows.
func (s *search) saturate(size int) {
	const trifle, levelEffort = 1_000_000, 20_000
	for s.saturatedTo < size && !s.options.SmallBank {
		allowed := max(trifle, (s.account.Work+s.spineWork)/3-s.saturationWork)
		if f := s.root.Forecast(s.saturatedTo+1, int(allowed/levelEffort)); f.Work > float64(allowed) || !s.fits(f) {
			return
		}
		before := s.account.Work
		s.saturatedTo++
		s.root.Level(s.saturatedTo)
		s.saturationWork += s.account.Work - before
	}
}

// fits reports whether memory allows for a level that the search can do without,
// and for its columns.
func (s *search) fits(f bank.Forecast) bool {
	return float64(s.account.Bytes)+2*f.Bytes <= 0.5*float64(cmp.Or(s.options.fragmentMemory, s.job.MemoryLimit()))
}

func (s *search) fromBank(size int, first bool) []*logic.Expr {
	var found []*logic.Expr
	classes := s.root.Level(size)
	for class := classes.From; class < classes.To && (!first || found == nil); class++ {
		t := s.root.Table(class)
		s.account.Spend(10 + 6*len(s.sample.Constraints))
		if s.sample.Faults(func(lane int) int { return s.root.Layout.Value(t, s.root.Term, lane) }) <= s.sample.Task.Tolerance {
			s.account.Reserve(int64(size) * task.NodeBytes)
			found = append(found, s.root.Expr(class))
		}
	}
	return found
}

// A Lister lists solutions size by size, for sizes that rise.
type Lister struct{ s *search }

// NewLister returns a lister of all trees that fit the sample. If byMeaning, it
// is sure to list only a smallest tree for each meaning on the sample's lanes.
func NewLister(job *task.Job, smp *sample.Sample, byMeaning bool, options Options) Lister {
	return Lister{newSearch(job, smp, scope.New(smp.Task, !byMeaning, job), !byMeaning, options)}
}

// List returns the trees with a derivation of the given cost, some perhaps more
// than once, and whether larger costs may bring more.
func (l Lister) List(size int) (trees []*logic.Expr, more bool) {
	return l.s.solutions(size, false), !l.s.exhausted(size)
}
