package exact

import (
	"cmp"
	"sort"

	"github.com/folk-synth/folk/internal/rtg"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A search works on one sample.
type search struct {
	job      *task.Job
	options  Options
	sample   *sample.Sample
	laws     *laws
	account  sched.Account
	bank     *bank.Bank
	roots    []root
	catalogs map[level]*catalog

	saturationWork, spineWork int64
	counted                   int // classes that the job has been told of
}

// A root is a cell whose trees are whole solutions, or are under a negation.
type root struct {
	cell     *bank.Cell
	negation *rtg.Rule // or nil
}

// cost returns what the root adds to the size of a tree of its cell.
func (r root) cost() int {
	if r.negation == nil {
		return 0
	}
	return r.negation.Cost
}

func (r root) wrap(e *logic.Expr) *logic.Expr {
	if r.negation == nil {
		return e
	}
	return r.negation.Op.With(e)
}

// A request asks for the trees of a size whose loss on the sample is within an
// allowance, which may fall meanwhile.
type request struct {
	size      int
	allowance func(*task.Job) int
	first     bool            // one tree is enough
	ruledOut  map[string]bool // see [walk.open]; nil to remember nothing
}

func newSearch(job *task.Job, smp *sample.Sample, laws *laws, options Options) *search {
	s := &search{job: job, options: options, sample: smp, laws: laws, catalogs: map[level]*catalog{}}
	s.account.Meter = bankMeter{job, s}
	space := table.NewSpace(table.NewData(smp, laws.scoped), &s.account)
	s.bank = bank.New(space, bank.All, laws.exhaustive)
	s.bank.MostPoints = int(min(max(1, cmp.Or(options.fragmentMemory, job.Memory())/bytesPerPoint), table.MaxPoints))
	s.roots = laws.roots(s.bank, space.Root())
	if options.fragmentMemory == 0 {
		fork := vector.Forker(job)
		run := fork.Run
		fork.Run = func(n int, child func(int, sched.Meter)) { s.inParallel(func() { run(n, child) }) }
		s.bank.Parallel(fork)
	}
	return s
}

// setShare sets the share for one job or for several. One job should take as long
// as the other engines together, or a second worker would wait for it in each round.
// Planning is slower for its work than they are, by about a half.
func (s *search) setShare(several bool) {
	if s.options.Share == nil {
		return
	}
	share := s.options.Share(s.job)
	if !several {
		share = min(share, (100-share)*2/3)
	}
	s.job.SetShare(share)
}

// inParallel gives a fork the share of several jobs.
func (s *search) inParallel(fork func()) {
	s.setShare(true)
	fork()
	s.setShare(false)
}

// exhausted reports whether larger sizes bring no new meaning, in the scopes that
// were not left out.
func (s *search) exhausted(size int) bool {
	for _, r := range s.roots {
		if r.cell.Largest()+r.cost() > size || !r.cell.Saturated() {
			return false
		}
	}
	return true
}

// solutions answers a request. Unless the search is exhaustive it leaves out some
// trees that have a smaller equivalent, and all but one of some that are equivalent.
func (s *search) solutions(want request) []*logic.Expr {
	s.setShare(false)
	var found []*logic.Expr
	var unbuilt []root
	for _, r := range s.roots {
		size := want.size - r.cost()
		s.saturate(r.cell, size)
		switch {
		case want.first && len(found) > 0:
		case r.cell.Term || r.cell.Built(size):
			found = append(found, s.fromBank(r, want)...)
		default:
			unbuilt = append(unbuilt, r)
		}
	}
	if len(unbuilt) > 0 && (!want.first || len(found) == 0) {
		found = append(found, s.fromSpines(unbuilt, want)...)
	}
	for i, e := range found {
		found[i] = s.laws.scoped.Rename(e)
	}
	return found
}

// saturate extends a cell towards a size, as far as about a quarter of all work
// pays for. Since all work keeps rising, the bank reaches any size in the end,
// and so saturates if memory allows.
func (s *search) saturate(cell *bank.Cell, size int) {
	const (
		leastBudget = 1_000_000 // a millisecond, in which small problems saturate
		levelEffort = 20_000    // the least that a level takes, which bounds the forecast
	)
	work := func() int64 { return s.account.Work + s.bank.ForkedWork }
	for !cell.Built(size) && !s.options.SmallBank {
		next := sort.Search(size, func(n int) bool { return !cell.Built(n) })
		budget := max(leastBudget, (work()+s.spineWork)/3-s.saturationWork)
		f := cell.Forecast(next, int(budget/levelEffort))
		if f.Work > float64(budget) || !s.fits(f) {
			return
		}
		before := work()
		cell.Level(next)
		s.saturationWork += work() - before
	}
}

// fits reports whether memory allows for a level that the search can do without,
// and for its columns.
func (s *search) fits(f bank.Forecast) bool {
	return float64(s.account.Bytes)+2*f.Bytes <= float64(cmp.Or(s.options.fragmentMemory/2, s.job.Memory()))
}

func (s *search) fromBank(r root, want request) []*logic.Expr {
	var found []*logic.Expr
	classes := r.cell.Level(want.size - r.cost())
	allowance := want.allowance(s.job)
	for class := classes.From; class < classes.To && (!want.first || found == nil); class++ {
		t := r.cell.Table(class)
		s.account.Spend(10 + 6*len(s.sample.Constraints))
		loss := s.sample.Loss(func(input int) int {
			value := r.cell.Layout.Value(t, r.cell.Term, input)
			if r.negation != nil && value >= 0 {
				return 1 - value
			}
			return value
		})
		if loss <= allowance {
			s.account.Reserve(int64(want.size) * task.NodeBytes)
			found = append(found, r.wrap(r.cell.Expr(class)))
		}
	}
	return found
}
