package recursion

import (
	"slices"

	"github.com/folk-synth/folk/internal/container"
)

// maxDepth bounds the calls in progress, to spare the stack. A deeper call is
// unknown, which leaves a complete tree to the plain evaluator.
const maxDepth = 2000

// calls remembers the calls made since the tree last changed.
//
// A call that meets itself reads the bottom value: false or undefined. By
// Bekić's lemma that gives the call its value in the least fixed point. The
// calls in between may have stayed at the bottom only by this assumption, so
// they are forgotten if it fails. Each failure settles one call for good, which
// keeps evaluation polynomial.
type calls struct {
	// keys numbers the calls by let, definition, world and arguments. The rank of
	// the arguments would be shorter, but can overflow.
	keys  container.Interner[int]
	key   []int
	made  []call // by number
	depth int
	// finished lists the calls that have returned the bottom value, in order.
	finished []int
	labelled labelled
	// trusting answers a call from its label without evaluating it.
	trusting bool
	// seed gives arbitrary values to the names that no let defines.
	seed uint64
}

type call struct {
	trace
	value int
	state callState
}

type callState uint8

const (
	forgotten callState = iota
	running
	reentered
	returned
)

func (c *calls) forget() {
	c.keys.Reset()
	c.made, c.finished = c.made[:0], c.finished[:0]
}

// call applies a definition. It overwrites args.
func (p *pointwise) call(name int, args []int) int {
	if p.innermost == nil {
		return p.arbitrary(name, args)
	}
	let, definition := p.innermost.definition(name)
	h, world, label := let.rule.heads[definition], p.example.world, unknown
	if known := &p.labelled; p.depth > 0 && known.let == let && known.definition == definition && known.values[world] != nil {
		label = int(known.values[world][rank(args, h.args, p.example.sizes)])
	}
	p.key = append(append(p.key[:0], let.place, definition, world), args...)
	if p.trusting && label != unknown && !slices.Equal(p.key, p.keys.Key(int32(len(p.made)-1))) {
		p.assumed = true
		return label
	}
	if p.depth == maxDepth {
		return unknown
	}
	p.steps += 5
	p.billIfDue()
	at := int(p.keys.Number(p.key))
	if at == len(p.made) {
		p.made = append(p.made, call{})
	}
	switch p.made[at].state {
	case forgotten:
		p.run(at, let, definition, args)
	case running, reentered:
		p.made[at].state = reentered
		return h.bottom()
	}
	c := &p.made[at]
	p.meet(c.blocked)
	if c.value == unknown && label != unknown {
		p.assumed = true
		return label
	}
	p.assumed = p.assumed || c.assumed
	return c.value
}

func (h *head) bottom() int {
	if h.sort == formulas {
		return 0
	}
	return undefined
}

// run evaluates the body for a call.
func (p *pointwise) run(at int, let *node, definition int, args []int) {
	h, scope, outer, first := let.rule.heads[definition], p.innermost, p.trace, len(p.finished)
	p.made[at].state, p.innermost, p.trace = running, let, trace{}
	p.enterBody(h, args)
	value := p.value(let.kids[definition])
	p.leaveBody(h, args)
	if h.sort == formulas {
		value = holds(truth(value))
	}
	if value == h.bottom() {
		p.finished = append(p.finished, at)
	} else if p.made[at].state == reentered {
		for _, inner := range p.finished[first:] {
			p.made[inner].state = forgotten
		}
		p.finished = p.finished[:first]
	}
	c := &p.made[at]
	c.state, c.value, c.trace = returned, value, p.trace
	p.innermost, p.trace = scope, outer
}

// enterBody sets the parameters, and leaves their old values in args.
func (p *pointwise) enterBody(h *head, args []int) {
	for i, param := range h.params {
		args[i], p.values[param] = p.values[param], args[i]
	}
	p.depth++
}

func (p *pointwise) leaveBody(h *head, old []int) {
	for i, param := range h.params {
		p.values[param] = old[i]
	}
	p.depth--
}

// holds returns the value of a relation whose body has the given truth.
func holds(body truth) int {
	switch {
	case body == isTrue:
		return 1
	case body&isTrue == 0:
		return 0
	}
	return unknown
}

// arbitrary interprets a name by the seed, favouring the first elements.
func (p *pointwise) arbitrary(name int, args []int) int {
	hash := container.Mix(p.seed, uint64(name))
	for _, arg := range args {
		hash = container.Mix(hash, uint64(arg))
	}
	if sort := p.variables[name].sort; sort != formulas {
		return early(hash, p.example.sizes[sort])
	}
	if container.Mix(hash, 0)>>60 >= container.Mix(p.seed, uint64(name))>>8%17 {
		return 1
	}
	return 0
}

// early draws a number below n from a hash. Small numbers are likelier, since
// a bounded structure tends to list first the elements, such as zero and the
// empty list, at which functions behave unusually.
func early(hash uint64, n int) int {
	draw := func(limit int) int {
		hash = container.Mix(hash, 0)
		return int(hash >> 20 % uint64(limit))
	}
	return draw(1 + draw(1+draw(n)+draw(n))%n)
}
