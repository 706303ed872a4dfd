package recursion

import (
	"cmp"
	"slices"

	"github.com/folk-synth/folk/internal/combin"
	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/combine"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/task"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// SupportsInduction declares what [Induct] takes. It proves nothing, so it may
// leave out the rules that it cannot evaluate.
var SupportsInduction = task.Support{Operators: Supports.Operators, Kinds: []task.Kind{task.Term}, Priced: true}

// Induct learns a function that is applied to the inputs of the examples, as one
// proves by induction: it assumes that recursive calls are right.
//
// Each example is then a value of the function, and a call at another example has
// that example's output. So a subtree of the body has a value on each example, as
// if there were no recursion, and package combine can learn the branches apart and
// join them by a decision tree, and an [inversion] can find a large branch. A call at
// anything else counts as undefined.
//
// The result is right if its calls are well founded. One search allows only calls
// at smaller arguments, which makes sure of that. Another allows any call at another
// example, and leaves it to the plain evaluator to reject what is circular.
func Induct(job *task.Job, t *task.Task) {
	p := newProblem(job, t)
	if p == nil {
		return
	}
	var searches []func(job *task.Job, memory int64)
	for _, f := range p.frames(job) {
		searches = append(searches, (&induction{frame: f}).decide, (&induction{frame: f, descending: true}).decide)
		if t.Strict() {
			searches = append(searches, (&induction{frame: f}).invert)
		}
	}
	if len(searches) == 0 {
		return
	}
	job.Fork(len(searches), func(i int, job *task.Job) bool {
		searches[i](job, job.Memory()/int64(len(searches)))
		return false
	})
}

// decide offers decision trees, within so many bytes.
func (in *induction) decide(job *task.Job, memory int64) {
	goal := in.Objective
	if in.MaxSize > 0 {
		goal.MaxSize = max(1, in.forBody(in.MaxSize))
	}
	ceiling := func() int { return in.forBody(job.Ceiling()) }
	for body := range combine.Trees(job, in, goal, memory, ceiling) {
		in.offer(job, in.Solution(body))
	}
}

// A frame is a tree "let f(x, y) = _ in f(a, b)" with constants for arguments,
// perhaps under fixed blocks.
type frame struct {
	*problem
	lets   []*rule // outermost first
	call   *rule
	inputs []*rule
	cost   int

	points []point // by demand
	// outputs holds the demanded values, by world and rank.
	outputs map[[2]int]int
	// conflicts counts the demands that want another value at an earlier one's point.
	conflicts int
	worlds    int
}

// A point is where a demand applies the function.
type point struct {
	args []int // nil if one is undefined
	// world is as in [example], but blind to the inputs, which the body will not read.
	world, rank int
}

func (f *frame) let() *rule { return f.lets[len(f.lets)-1] }

// frames returns, for each let that defines one function, the call whose arguments
// tell the examples apart best.
func (p *problem) frames(meter sched.Meter) []*frame {
	const most = 6 // the orders of three parameters; each frame thins the others' work
	var frames []*frame
	seen := map[*slot]bool{}
	var visit func(s *slot, above []*rule)
	visit = func(s *slot, above []*rule) {
		seen[s] = true
		for _, let := range s.rules {
			lets := append(slices.Clip(above), let)
			switch {
			case let.op != logic.KindLet || len(frames) == most:
			case let.fixed && !seen[let.kids[len(let.heads)]]:
				visit(let.kids[len(let.heads)], lets)
			case !let.fixed && len(let.heads) == 1:
				frames = append(frames, p.bestFrame(meter, lets)...)
			}
		}
	}
	if len(p.Demands) > 0 && !slices.ContainsFunc(p.examples, func(e *example) bool { return slices.Max(e.sizes) > noValue }) {
		visit(p.slots[0], nil)
	}
	return frames
}

// bestFrame returns one frame, or none if no call can fit the examples.
func (p *problem) bestFrame(meter sched.Meter, lets []*rule) []*frame {
	const mostTried = 256 // every choice among four constants for four arguments
	let, tried := lets[len(lets)-1], 0
	var best *frame
	for _, call := range let.kids[1].rules {
		if call.op != opCall || call.name != let.heads[0].name {
			continue
		}
		var constants [][]*rule
		for _, arg := range call.kids {
			constants = append(constants, slices.DeleteFunc(slices.Clone(arg.rules), func(r *rule) bool { return !r.isConstant() }))
		}
		for inputs := range combin.Tuples(constants) {
			tried++
			if tried > mostTried {
				break
			}
			f := p.newFrame(meter, lets, call, slices.Clone(inputs))
			if best == nil || cmp.Or(f.conflicts-best.conflicts, f.worlds-best.worlds, f.cost-best.cost) < 0 {
				best = f
			}
		}
	}
	const bytesPerDemand = 160
	if best == nil || best.conflicts > 0 && p.Strict() || !meter.TryReserve(bytesPerDemand*int64(len(p.Demands))) {
		return nil
	}
	return []*frame{best}
}

func (r *rule) isConstant() bool { return r.op == opTable && len(r.kids) == 0 }

func (p *problem) newFrame(meter sched.Meter, lets []*rule, call *rule, inputs []*rule) *frame {
	f := &frame{problem: p, lets: lets, call: call, inputs: inputs, cost: call.cost, outputs: map[[2]int]int{}}
	for _, r := range inputs {
		f.cost += r.cost
	}
	for _, let := range lets[:len(lets)-1] {
		f.cost += let.min - let.kids[len(let.heads)].min
	}
	f.cost += f.let().cost
	var worlds container.Interner[int]
	for _, d := range p.Demands {
		meter.Spend(300 + 10*len(p.symbols))
		e := p.examples[d.Example]
		at := point{world: int(worlds.Number(f.background(e))), args: make([]int, len(inputs))}
		for i, input := range inputs {
			at.args[i] = e.lookUp(input.name, nil, nil)
		}
		if slices.Contains(at.args, undefined) {
			f.points = append(f.points, point{})
			f.conflicts++
			continue
		}
		at.rank = rank(at.args, f.let().heads[0].args, e.sizes)
		want, seen := f.outputs[[2]int{at.world, at.rank}]
		if !seen {
			f.outputs[[2]int{at.world, at.rank}] = d.Want
		} else if want != d.Want {
			f.conflicts++
		}
		f.points = append(f.points, at)
	}
	f.worlds = worlds.Len()
	return f
}

// background describes all that a body can read of an example.
func (f *frame) background(e *example) []int {
	key := slices.Clone(e.sizes)
	for i, symbol := range f.symbols {
		if symbol.inBody && !f.isInput(i) {
			key = append(key, e.tables[i].id)
		}
	}
	return key
}

// isInput reports whether a symbol is an argument that differs between examples.
func (f *frame) isInput(symbol int) bool {
	return f.symbols[symbol].varies && slices.ContainsFunc(f.inputs, func(r *rule) bool { return r.name == symbol })
}

// An induction is the problem of filling a frame. Its labels are the demands.
type induction struct {
	*frame
	// descending allows only calls whose arguments have a smaller sum of element
	// numbers. Bounded structures tend to list their smaller elements first.
	descending bool
	rules      []*rule // by symbol of a vector.Rule
}

func (in *induction) Labels() int { return len(in.Demands) }

func (in *induction) Weight(int) int {
	if in.Priced() {
		return quarters * in.Objective.Weight(true)
	}
	return in.Objective.Weight(true)
}

// An induction counts its costs in quarters, and a call costs one less than it should.
// That breaks ties: of two terms that agree on the examples, the one that recurses is
// likelier to hold beyond them. Few branches have the four calls that make up a node.
const quarters = 4

func quarterCost(r *rule) int { return quarters*r.cost - oneIf(r.op == opCall) }

// forBody converts a cost of whole trees.
func (in *induction) forBody(cost int) int { return quarters * (cost - in.cost) }

// assumed returns what the examples say of a call that a demand's evaluation makes.
func (in *induction) assumed(demand int, args []int) int {
	from := &in.points[demand]
	to := rank(args, in.let().heads[0].args, in.examples[in.Demands[demand].Example].sizes)
	if to == from.rank || in.descending && sum(args) >= sum(from.args) {
		return undefined
	}
	want, known := in.outputs[[2]int{from.world, to}]
	if !known {
		return undefined
	}
	return want
}

func sum(numbers []int) (total int) {
	for _, n := range numbers {
		total += n
	}
	return total
}

func (in *induction) Mistakes(meter sched.Meter, body *vector.Tree) []int {
	all := &valuation{induction: in, demands: vector.Every(in)}
	worker := vector.NewWorker(meter)
	var evaluate func(*vector.Tree) []uint64
	evaluate = func(t *vector.Tree) []uint64 {
		var args [][]uint64
		for _, child := range t.Children {
			args = append(args, evaluate(child))
		}
		result := make([]uint64, all.width())
		worker.Apply(operation{all, in.rules[t.Rule.Symbol]}, result, args, 1)
		return result
	}
	wrong, right := container.FullBits(len(all.demands)), container.NewBits(len(all.demands))
	all.Right(right, evaluate(body))
	wrong.AndNot(right)
	return slices.Collect(wrong.All())
}

// Solution puts a body into the frame.
func (in *induction) Solution(body *vector.Tree) *logic.Expr {
	var args []*logic.Expr
	for _, input := range in.inputs {
		args = append(args, input.source.Op)
	}
	e := in.let().source.Op.With(in.expr(body), in.call.source.Op.With(args...))
	for _, let := range slices.Backward(in.lets[:len(in.lets)-1]) {
		var operands []*logic.Expr
		for _, fixed := range let.kids[:len(let.heads)] {
			operands = append(operands, fixed.cheapestExpr())
		}
		e = let.source.Op.With(append(operands, e)...)
	}
	return e
}

func (in *induction) expr(t *vector.Tree) *logic.Expr {
	var children []*logic.Expr
	for _, child := range t.Children {
		children = append(children, in.expr(child))
	}
	return in.rules[t.Rule.Symbol].source.Op.With(children...)
}
