package vector

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/google/go-cmp/cmp"
)

// scramble is a random function into so many values, each of which fills a vector.
type scramble struct {
	seed, values uint64
	width        int
	symmetric    bool
}

func (s scramble) of(operands []uint64) uint64 {
	if s.symmetric {
		operands = []uint64{min(operands[0], operands[1]), max(operands[0], operands[1])}
	}
	h := s.seed
	for _, operand := range operands {
		h = container.Mix(h, operand)
	}
	return container.Mix(h, 0) % s.values
}

func (s scramble) Effort() int { return 10 }

func (s scramble) Apply(_ *Worker, dst []uint64, args [][]uint64, n int) {
	operands := make([]uint64, len(args))
	for i := range n {
		for k, arg := range args {
			if operands[k] = arg[s.width-1]; k == len(args)-1 {
				operands[k] = arg[(i+1)*s.width-1]
			}
		}
		clear(dst[i*s.width:][:s.width])
		dst[(i+1)*s.width-1] = s.of(operands)
	}
}

// scrambled has two cells, and a rule of each arity up to 4.
func scrambled(b *Bank, values uint64, width int) *Cell {
	var s, t *Cell
	rule := func(seed uint64, cost int, children ...*Cell) *Rule {
		op := scramble{seed, values, width, seed == 3}
		return &Rule{Cost: cost, Children: children, Op: op, Symmetric: op.symmetric, Concurrent: seed != 4}
	}
	s = b.NewCell(width, 1, func() []*Rule {
		return []*Rule{rule(0, 1), rule(1, 1), rule(2, 1, s), rule(3, 1, s, s), rule(4, 2, t, s), rule(5, 1, s, t, s), rule(6, 2, s, s, t, s)}
	})
	t = b.NewCell(width, 2, func() []*Rule { return []*Rule{rule(7, 2), rule(8, 1, s, s)} })
	return s
}

// reference lists by size the values that first occur there.
type reference map[*Cell][][]uint64

func (r reference) level(c *Cell, size int) []uint64 {
	for next := len(r[c]); next <= size; next++ {
		var values []uint64
		for _, rule := range c.Rules() {
			var sizes []int
			for part := range next - rule.Cost + 1 {
				sizes = append(sizes, part)
			}
			for split := range combin.Tuples(slices.Repeat([][]int{sizes}, len(rule.Children))) {
				total, lists := rule.Cost, make([][]uint64, len(split))
				for i, part := range split {
					total, lists[i] = total+part, r.level(rule.Children[i], part)
				}
				if total != next {
					continue
				}
				for operands := range combin.Tuples(lists) {
					values = append(values, rule.Op.(scramble).of(operands))
				}
			}
		}
		smaller := slices.Sorted(slices.Values(slices.Concat(r[c]...)))
		values = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(values))), func(v uint64) bool {
			_, found := slices.BinarySearch(smaller, v)
			return found
		})
		r[c] = append(r[c], values)
	}
	return r[c][size]
}

func valueOf(t *Tree) uint64 {
	var operands []uint64
	for _, child := range t.Children {
		operands = append(operands, valueOf(child))
	}
	return t.Rule.Op.(scramble).of(operands)
}

func checkLevel(t *testing.T, root *Cell, want reference, size int) {
	t.Helper()
	var values []uint64
	level := root.Level(size)
	for class := level.From; class < level.To; class++ {
		value, tree := root.Vector(class)[root.Width()-1], root.Tree(class)
		if valueOf(tree) != value || tree.Size() != size {
			t.Fatalf("class %d of size %d has a tree of size %d and another value", class, size, tree.Size())
		}
		values = append(values, value)
	}
	if slices.Sort(values); !slices.Equal(values, want.level(root, size)) {
		t.Fatalf("size %d has %d classes, want %d", size, len(values), len(want.level(root, size)))
	}
}

// The wider vectors spread a level over several chunks.
func TestLevelsHoldEachValueAtItsLeastSize(t *testing.T) {
	for _, width := range []int{1, 3, 300} {
		root, want := scrambled(NewBank(&sched.Account{}, false), 20_000, width), reference{}
		for size := 1; size <= 10; size++ {
			checkLevel(t, root, want, size)
		}
		if n := root.Level(10).Len(); n < 2000 {
			t.Errorf("only %d classes", n)
		}
	}
}

func TestSaturatedLeavesNoClassOut(t *testing.T) {
	for values := uint64(1); values < 9; values++ {
		root, want, size := scrambled(NewBank(&sched.Account{}, false), values, 1), reference{}, 1
		for ; !root.Saturated(); size++ {
			checkLevel(t, root, want, size)
		}
		if classes := root.Level(root.Largest()).To; classes != int(values) {
			t.Errorf("saturated at size %d with %d of %d values", size, classes, values)
		}
	}
}

func TestScanStopsEarly(t *testing.T) {
	b := NewBank(&sched.Account{}, false)
	root, visited := scrambled(b, math.MaxUint64, 1), 0
	if root.Scan(10, func(int) bool { visited++; return visited < 5 }) || visited != 5 || root.Built(10) || b.Trees > 2*root.Level(9).To {
		t.Errorf("visited %d classes of %d trees", visited, b.Trees)
	}
}

func TestScanVisitsAWholeLevel(t *testing.T) {
	root := scrambled(NewBank(&sched.Account{}, false), math.MaxUint64, 1)
	for _, state := range []string{"new", "built"} {
		var visited []int
		whole := root.Scan(10, func(class int) bool {
			visited = append(visited, class)
			return true
		})
		level := root.Level(10)
		if !whole || level.Len() < 2000 || !slices.Equal(visited, container.Indices[int](level.To)[level.From:]) {
			t.Errorf("visited %d of the %d classes of a %s level", len(visited), level.Len(), state)
		}
	}
}

func TestKeepAllIgnoresSymmetry(t *testing.T) {
	// Four leaves under the unary rule twice or the binary one: 2 + 4.
	if n := scrambled(NewBank(&sched.Account{}, true), 1, 1).Level(3).Len(); n != 6 {
		t.Errorf("got %d trees of size 3", n)
	}
}

func TestSmallestKeepsToItsMemory(t *testing.T) {
	const bytes = 1 << 20
	var meter sched.Account
	levels, all := scrambled(NewBank(&meter, false), math.MaxUint64, 8).Smallest(1<<30, bytes)
	if all || len(levels) < 7 || meter.Bytes > 2*bytes {
		t.Errorf("%d levels take %d bytes", len(levels), meter.Bytes)
	}
}

func TestSharingChangesNoClass(t *testing.T) {
	build := func(workers, words int) (origins []string, work int64) {
		config := sched.Config[int]{Workers: workers, Memory: 1 << 30}
		state, err := sched.Run(t.Context(), config, sched.Engine[int]{Share: 100, Run: func(job *sched.Job[int]) {
			b, fork := NewBank(job, false), Forker(job)
			fork.Words, fork.LeastWork = words, 1000
			if words > 0 {
				b.Parallel(fork)
			}
			root := scrambled(b, 20_000, 60) // wide, so that a job fills chunks
			for class := range root.Level(10).To {
				rule, operands := root.Origin(class)
				origins = append(origins, fmt.Sprint(root.Vector(class)[59], rule, operands))
			}
			if origins = append(origins, fmt.Sprint(b.Trees)); words > 0 && b.ForkedWork == 0 {
				t.Errorf("with %d words the forked work is %d", words, b.ForkedWork)
			}
		}})
		if err != nil {
			t.Fatal(err)
		}
		return origins, state.Work
	}
	alone, _ := build(1, 0)
	for _, words := range []int{1 << 16, 1 << 22} {
		one, work := build(1, words)
		three, sameWork := build(3, words)
		if !slices.Equal(alone, one) || !slices.Equal(alone, three) || work != sameWork {
			t.Errorf("%d words: work %d and %d\n%.500s", words, work, sameWork, cmp.Diff(alone, three))
		}
	}
}

func TestACellStopsTheRunBeforeItsClassNumbersOverflow(t *testing.T) {
	fill := func(job *sched.Job[int]) {
		b, _ := JobBank(job, false, false)
		c := scrambled(b, 100, 1)
		c.count = math.MaxInt32
		c.Level(1)
	}
	state, err := sched.Run(t.Context(), sched.Config[int]{Memory: math.MaxInt64}, sched.Engine[int]{Share: 100, Run: fill})
	if err != nil || state.Stop != sched.OutOfMemory {
		t.Errorf("got %+v, %v", state, err)
	}
}
