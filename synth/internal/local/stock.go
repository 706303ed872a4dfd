package local

// A stock hands out a walker's nodes. Nearly all belong to formulas that are
// rejected at once, and using them again spares most of the search's garbage.
type stock struct {
	nodes []*node
	lent  int
}

func (s *stock) take(n node) *node {
	if s.lent == len(s.nodes) {
		s.nodes = append(s.nodes, new(node))
	}
	n.stock, s.lent = s, s.lent+1
	*s.nodes[s.lent-1] = n
	return s.nodes[s.lent-1]
}

// keep gives away for good the nodes that have been taken.
func (s *stock) keep() { s.nodes, s.lent = append(s.nodes[:0], s.nodes[s.lent:]...), 0 }

// recall takes back the nodes taken since the last keep. Nothing may hold them.
func (s *stock) recall() { s.lent = 0 }
