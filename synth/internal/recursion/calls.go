package recursion

import "github.com/folk-synth/folk/internal/combin"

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
	made  []call
	index []int32 // into made, from 1, by open addressing
	depth int
	// finished lists the calls that have returned the bottom value, in order.
	finished []int
	pins     pins
	// trusting answers a call from its pin without evaluating it.
	trusting bool
	// seed gives arbitrary values to the names that no let defines.
	seed uint64
}

type callKey struct {
	let               *node
	definition, world int32
	tuple             int
}

type call struct {
	callKey
	trace
	value int
	cell  int32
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
	for i := range c.made {
		c.index[c.made[i].cell] = 0
	}
	c.made, c.finished = c.made[:0], c.finished[:0]
}

// find returns the place of a call in made, adding it if it is new.
func (p *pointwise) find(key callKey) int {
	if 2*len(p.made) >= len(p.index) {
		p.job.Reserve(int64(max(256, len(p.index))) * 72)
		old := p.made
		p.made, p.index = nil, make([]int32, max(256, 2*len(p.index)))
		for _, c := range old {
			at := p.find(c.callKey)
			c.cell = p.made[at].cell
			p.made[at] = c
		}
	}
	mask := len(p.index) - 1
	hash := combin.Mix(uint64(key.tuple), uint64(key.world)<<40^uint64(key.let.place)<<30^uint64(key.definition)<<24)
	cell := int(hash>>20) & mask
	for ; p.index[cell] != 0; cell = (cell + 1) & mask {
		if at := int(p.index[cell] - 1); p.made[at].callKey == key {
			return at
		}
	}
	p.made = append(p.made, call{callKey: key, cell: int32(cell)})
	p.index[cell] = int32(len(p.made))
	return len(p.made) - 1
}

// call applies a definition. It overwrites args.
func (p *pointwise) call(name int, args []int) int {
	if p.scope == nil {
		return p.arbitrary(name, args)
	}
	let, definition := p.scope.definition(name)
	h, pin := let.rule.heads[definition], unknown
	key := callKey{let, int32(definition), int32(p.example.world), rank(args, h.args, p.example.sizes)}
	if pins := &p.pins; p.depth > 0 && pins.let == let && pins.definition == definition && pins.values[key.world] != nil {
		pin = int(pins.values[key.world][key.tuple])
	}
	if p.trusting && pin != unknown && p.made[len(p.made)-1].callKey != key {
		p.assumed = true
		return pin
	}
	if p.depth == maxDepth {
		return unknown
	}
	if p.steps += 5; p.steps > 1<<12 {
		p.bill()
	}
	at := p.find(key)
	switch p.made[at].state {
	case forgotten:
		p.run(at, h, args)
	case running, reentered:
		p.made[at].state = reentered
		return h.bottom()
	}
	c := &p.made[at]
	p.meet(c.blocked)
	if c.value == unknown && pin != unknown {
		p.assumed = true
		return pin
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
func (p *pointwise) run(at int, h *head, args []int) {
	key, scope, outer, first := p.made[at].callKey, p.scope, p.trace, len(p.finished)
	p.made[at].state, p.scope, p.trace = running, key.let, trace{}
	p.enterBody(h, args)
	value := p.value(key.let.kids[key.definition])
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
	p.scope, p.trace = scope, outer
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
	hash := combin.Mix(p.seed, uint64(name))
	for _, arg := range args {
		hash = combin.Mix(hash, uint64(arg))
	}
	if sort := p.variables[name].sort; sort != formulas {
		return early(hash, p.example.sizes[sort])
	}
	if combin.Mix(hash, 0)>>60 >= combin.Mix(p.seed, uint64(name))>>8%17 {
		return 1
	}
	return 0
}

// early draws a number below n from a hash. Small numbers are likelier, since
// a bounded structure tends to list first the elements, such as zero and the
// empty list, at which functions behave unusually.
func early(hash uint64, n int) int {
	draw := func(limit int) int {
		hash = combin.Mix(hash, 0)
		return int(hash >> 20 % uint64(limit))
	}
	return draw(1 + draw(1+draw(n)+draw(n))%n)
}
