package structure

import (
	"maps"
	"slices"
)

// A block is the least fixed point of one let, computed for the calls that are
// made. Each call starts at the bottom value, false or undefined, and the
// bodies are evaluated again until nothing changes. Bodies are monotone, so a
// value that has left the bottom is final.
type block struct {
	let     *node
	outer   *block
	calls   []*call
	byKey   map[string]*call
	stable  int // calls[:stable] have their final values
	solving bool
	// visible is what the relation and function variables mean in the bodies.
	visible map[*name]func([]int) int
}

type call struct {
	definition int
	args       []int
	value      int
}

func (ev *Evaluator) let(n *node) int {
	// Bodies see no quantified variable, so a block depends on its scope alone.
	if n.block == nil || n.block.outer != ev.scope {
		n.block = ev.newBlock(n)
	}
	b := n.block
	own := map[*name]func([]int) int{}
	for _, head := range n.heads {
		own[head] = b.visible[head]
	}
	defer ev.install(ev.install(own))
	ev.scope = b
	defer func() { ev.scope = b.outer }()
	return ev.value(n.children[len(n.heads)])
}

func (ev *Evaluator) newBlock(n *node) *block {
	b := &block{let: n, outer: ev.scope, byKey: map[string]*call{}, visible: map[*name]func([]int) int{}}
	if ev.scope != nil {
		maps.Copy(b.visible, ev.scope.visible)
	}
	for i, head := range n.heads {
		b.visible[head] = func(args []int) int { return ev.call(b, i, args) }
	}
	return b
}

// install gives names new meanings and returns the old ones.
func (ev *Evaluator) install(meanings map[*name]func([]int) int) map[*name]func([]int) int {
	old := make(map[*name]func([]int) int, len(meanings))
	for v, meaning := range meanings {
		old[v], v.apply = v.apply, meaning
	}
	ev.epoch++
	return old
}

func (b *block) bottom() int {
	if b.let.children[0].expr.Sort() == "" {
		return int(False)
	}
	return undefined
}

func (ev *Evaluator) call(b *block, definition int, args []int) int {
	var buffer [32]byte
	key := encode(encode(buffer[:0], []int{definition}), args)
	c := b.byKey[string(key)]
	if c == nil {
		c = &call{definition, slices.Clone(args), b.bottom()}
		b.byKey[string(key)], b.calls = c, append(b.calls, c)
		if !b.solving {
			ev.solve(b)
		}
	}
	return c.value
}

func (ev *Evaluator) solve(b *block) {
	b.solving = true
	defer ev.install(ev.install(b.visible))
	for changed := true; changed && !ev.cancelled(); {
		// The forward sweep finds new calls. The backward one settles callees
		// before their callers.
		changed = false
		for i := b.stable; i < len(b.calls) && !ev.cancelled(); i++ {
			changed = ev.improve(b, b.calls[i]) || changed
		}
		for i := len(b.calls) - 1; changed && i >= b.stable && !ev.cancelled(); i-- {
			ev.improve(b, b.calls[i])
		}
	}
	b.solving, b.stable = false, len(b.calls)
}

// improve evaluates the body of a call that is still at the bottom, and reports
// whether it has left it.
func (ev *Evaluator) improve(b *block, c *call) bool {
	if c.value != b.bottom() {
		return false
	}
	params := b.let.params[c.definition]
	outer := make([]int, len(params))
	for i, p := range params {
		outer[i], p.element = p.element, c.args[i]
	}
	value := ev.value(b.let.children[c.definition])
	for i, p := range params {
		p.element = outer[i]
	}
	if value <= b.bottom() {
		return false
	}
	c.value = value
	ev.epoch++
	return true
}
