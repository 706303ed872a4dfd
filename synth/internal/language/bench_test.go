package language_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/folk-synth/folk/grammar"
	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/nta"
	"github.com/folk-synth/folk/structure"
	"github.com/folk-synth/folk/synth/internal/bank"
	"github.com/folk-synth/folk/synth/internal/language"
	"github.com/folk-synth/folk/synth/internal/sample"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/table"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/testkit"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A graph has four nodes, and a bit for each pair.
type graph uint16

func (g graph) edge(from, to int) bool { return g>>(4*from+to)&1 == 1 }

// firstOrder is logic with the variables x, y and z as a user would write it. A
// value has a bit for each assignment.
type firstOrder struct{}

// exists projects the variable whose values lie a stride apart, from the bits
// where it is 0.
func exists(v uint64, stride uint, zeros uint64) uint64 {
	v |= v >> stride
	v = (v | v>>(2*stride)) & zeros
	v |= v << stride
	return v | v<<(2*stride)
}

func (firstOrder) Eval(g graph, symbol logic.Symbol, of []uint64) (v uint64) {
	switch symbol.Name {
	case "and":
		return of[0] & of[1]
	case "or":
		return of[0] | of[1]
	case "not":
		return ^of[0]
	case "x":
		return exists(of[0], 1, 0x1111111111111111)
	case "y":
		return exists(of[0], 4, 0x000f000f000f000f)
	case "z":
		return exists(of[0], 16, 0xffff)
	}
	for at := range 64 { // E and two variables
		if g.edge(at>>(2*(symbol.Name[1]-'x'))&3, at>>(2*(symbol.Name[2]-'x'))&3) {
			v |= 1 << at
		}
	}
	return v
}

func (firstOrder) Fits(graph, uint64) bool { return false }

type fastFirstOrder struct{ firstOrder }

func (s fastFirstOrder) EvalAll(graphs []graph, symbol logic.Symbol, of [][]uint64, values []uint64) {
	switch symbol.Name {
	case "and":
		for i, v := range of[0] {
			values[i] = v & of[1][i]
		}
	case "or":
		for i, v := range of[0] {
			values[i] = v | of[1][i]
		}
	default:
		var child [1]uint64
		for i, g := range graphs {
			if len(of) > 0 {
				child[0] = of[0][i]
			}
			values[i] = s.Eval(g, symbol, child[:])
		}
	}
}

var atoms = strings.Fields("xx xy xz yx yy yz zx zy zz")

func graphs() []graph {
	random, graphs := rand.New(rand.NewPCG(1, 1)), make([]graph, 12)
	for i := range graphs {
		graphs[i] = graph(random.UintN(1 << 16))
	}
	return graphs
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func users(semantics language.Semantics[graph, uint64]) func(*vector.Bank) *vector.Cell {
	b := nta.NewBuilder().Final("S").Transition("S", "and", "S", "S").Transition("S", "or", "S", "S")
	for _, atom := range atoms {
		b.WeightedTransition(3, "S", "E"+atom)
	}
	for _, unary := range []string{"not", "x", "y", "z"} {
		b.Transition("S", unary, "S")
	}
	laws := []language.Law{{Symbol: logic.Symbol{Name: "and", Arity: 2}}, {Symbol: logic.Symbol{Name: "or", Arity: 2}}}
	d := language.Definition[graph, uint64]{Syntax: must(b.Build()), Semantics: semantics, Examples: graphs(), Laws: laws, Concurrent: true}
	p, _, _ := language.New(context.Background(), d, 1<<30)
	return func(b *vector.Bank) *vector.Cell { return p.Open(b, vector.Every(p)).Root() }
}

func builtIn() func(*vector.Bank) *vector.Cell {
	sig := logic.NewSignature().Relation("E", 2).Variable("x").Variable("y").Variable("z")
	rules := "S ::= S and S | S or S | not S | exists x. S | exists y. S | exists z. S | E(V, V)  V ::= x | y | z"
	c := testkit.NewCase(must(grammar.Parse(sig, rules)), task.Query)
	c.Free = []*logic.Decl{sig.Lookup("x"), sig.Lookup("y"), sig.Lookup("z")}
	nodes := []int{0, 1, 2, 3}
	for i, g := range graphs() {
		b := structure.New(sig).Elements("0", "1", "2", "3")
		for pair := range combin.Tuples([][]int{nodes, nodes}) {
			if g.edge(pair[0], pair[1]) {
				b.FactByIndex("E", pair...)
			}
		}
		c.Examples = append(c.Examples, must(b.Build()))
		for tuple := range combin.Tuples([][]int{nodes, nodes, nodes}) {
			c.Demands = append(c.Demands, task.Demand{Example: i, Tuple: slices.Clone(tuple)})
		}
	}
	return func(b *vector.Bank) *vector.Cell {
		space := table.NewSpace(table.NewData(sample.Whole(c.Task), c.Scoped()), b.Meter)
		return bank.Over(b, space, bank.All).Cell(0, space.Root(), bank.All).Cell
	}
}

// BenchmarkBank builds the same formulas over twelve graphs with the built-in meaning
// and with a user's. The bytes are those that the bank has reserved.
func BenchmarkBank(b *testing.B) {
	for _, c := range []struct {
		name string
		open func(*vector.Bank) *vector.Cell
	}{{"built-in", builtIn()}, {"Eval", users(firstOrder{})}, {"EvalAll", users(fastFirstOrder{})}} {
		for _, workers := range []int{0, 1, 2} { // 0 does not share levels
			b.Run(fmt.Sprintf("%s/workers=%d", c.name, workers), func(b *testing.B) {
				var classes, bytes float64
				build := func(job *sched.Job[int]) {
					account := &sched.Account{Meter: job}
					bank := vector.NewBank(account, false)
					if workers > 0 {
						bank.Parallel(vector.Forker(job))
					}
					c.open(bank).Level(18)
					classes, bytes = float64(bank.Classes), float64(account.Bytes)
				}
				for b.Loop() {
					must(sched.Run(b.Context(), sched.Config[int]{Workers: workers, Memory: 2 << 30}, sched.Engine[int]{Share: 100, Run: build}))
				}
				b.ReportMetric(classes, "classes")
				b.ReportMetric(classes*float64(b.N)/b.Elapsed().Seconds(), "classes/s")
				b.ReportMetric(bytes/classes, "B/class")
			})
		}
	}
}
