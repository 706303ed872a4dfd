package recursion

import "github.com/folk-synth/folk/internal/combin"

// An instruction computes one plane from others.
type instruction struct {
	kind     opcode
	to, a, b []uint64
	ai, bi   []int32
	links    []link
	domain   []uint64
	stride   int
	least    int // that a count must reach
}

type opcode uint8

const (
	andOp opcode = iota
	orOp
	anyOp
	allOp
	atLeastOp
	fewerOp
	readOp
	readNotOp
)

// run returns its work.
func (in *instruction) run() int {
	to, a, b := in.to, in.a, in.b
	switch in.kind {
	case andOp:
		ai, bi := in.ai[:len(to)], in.bi[:len(to)]
		for i := range to {
			to[i] = a[ai[i]] & b[bi[i]]
		}
	case orOp:
		ai, bi := in.ai[:len(to)], in.bi[:len(to)]
		for i := range to {
			to[i] = a[ai[i]] | b[bi[i]]
		}
	case anyOp, allOp:
		flip := flipFor(in.kind == allOp)
		for i := range to {
			at, some := int(in.ai[i]), uint64(0)
			for _, present := range in.domain {
				some |= (a[at] ^ flip) & present
				at += in.stride
			}
			to[i] = some ^ flip
		}
		return len(a)
	case atLeastOp, fewerOp:
		return in.count()
	default:
		flip := flipFor(in.kind == readNotOp)
		clear(to)
		for _, l := range in.links {
			to[l.to] |= (a[l.from] ^ flip) & l.mask
		}
		return len(in.links)
	}
	return len(to)
}

// count counts in unary: reached[k] holds the examples with k elements so far.
func (in *instruction) count() int {
	reached, flip := in.b, flipFor(in.kind == fewerOp)
	for i := range in.to {
		clear(reached)
		reached[0] = ^uint64(0)
		at := int(in.ai[i])
		for _, present := range in.domain {
			counts := (in.a[at] ^ flip) & present
			for k := in.least; k > 0; k-- {
				reached[k] |= reached[k-1] & counts
			}
			at += in.stride
		}
		in.to[i] = reached[in.least] ^ flip
	}
	return combin.Times(len(in.to)*len(in.domain), in.least, manyTuples)
}

func flipFor(negated bool) uint64 {
	if negated {
		return ^uint64(0)
	}
	return 0
}
