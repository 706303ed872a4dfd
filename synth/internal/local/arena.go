package local

// An arena allocates a walker's nodes. Nearly all belong to formulas that are
// rejected at once, and using them again spares most of the search's garbage.
type arena struct {
	nodes []*node
	used  int
}

func (a *arena) allocate(n node) *node {
	if a.used == len(a.nodes) {
		a.nodes = append(a.nodes, new(node))
	}
	n.arena, a.used = a, a.used+1
	*a.nodes[a.used-1] = n
	return a.nodes[a.used-1]
}

// keep leaves the nodes allocated so far to the garbage collector.
func (a *arena) keep() { a.nodes, a.used = append(a.nodes[:0], a.nodes[a.used:]...), 0 }

// reset frees the nodes allocated since the last keep. Nothing may hold them.
func (a *arena) reset() { a.used = 0 }
