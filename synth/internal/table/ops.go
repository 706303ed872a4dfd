package table

import (
	"encoding/binary"
	"math/bits"
	"unsafe"

	"github.com/folk-synth/folk/internal/operator"
	"github.com/folk-synth/folk/logic"
	"github.com/folk-synth/folk/synth/internal/scope"
)

var bigEndian = binary.NativeEndian.Uint16([]byte{0, 1}) == 1

// stretch is the most points of a table that are computed without a call to the
// meter, which is where a run can stop.
const stretch = 1 << 20

// terms views a table of a term as its entries.
func (l *Layout) terms(t []uint64) []uint16 {
	return unsafe.Slice((*uint16)(unsafe.Pointer(unsafe.SliceData(t))), 4*len(t))[:l.Points]
}

// Value returns what a table holds at a point: 0 or 1 for a formula, an
// element's number for a term, and -1 if undefined.
func (l *Layout) Value(t []uint64, term bool, point int) int {
	switch {
	case term:
		return int(l.terms(t)[point]) - 1
	case t[point>>6]>>(point&63)&1 == 1:
		return 1
	case l.space.Partial && t[l.Words+point>>6]>>(point&63)&1 == 0:
		return -1
	}
	return 0
}

// lastMask has the bits of a plane's last word that are in use.
func (l *Layout) lastMask() uint64 { return ^uint64(0) >> (-l.Points & 63) }

// Apply writes to dst the table of any symbol but a quantifier, given the tables
// of its operands. It does not allocate once the layout has been used.
func (l *Layout) Apply(op *Op, dst []uint64, args [][]uint64) {
	if l.Points == 0 {
		return
	}
	switch op.Kind {
	case logic.KindNot:
		l.Connect(op.Kind, dst, args[0], args[0])
	case logic.KindAnd, logic.KindOr, logic.KindImplies, logic.KindIff:
		l.Connect(op.Kind, dst, args[0], args[1])
	default:
		l.scratch()
		results := l.terms(l.space.results)
		if op.Term {
			dst[len(dst)-1], results = 0, l.terms(dst)
		}
		from := 0
		for ; from+stretch < l.Points; from += stretch {
			l.pointwise(op, results[from:from+stretch], args, from)
			l.space.Meter.Spend(stretch / 4)
		}
		l.pointwise(op, results[from:], args, from)
		if !op.Term {
			l.pack(dst)
		}
	}
}

// Effort returns the work of one Apply.
func (l *Layout) Effort(op *Op) int {
	switch {
	case operator.Of(op.Kind).Class == operator.Connective:
		return 8 + l.Width(false)/2
	case op.decl != nil && op.decl.Role() != logic.Variable && op.symbol == nil:
		return 30 + 12*l.Points
	case op.decl != nil:
		return 30 + (2+max(0, op.decl.Arity()-3))*l.Points
	}
	return 30 + 2*l.Points
}

// Connect writes to dst the table of a connective. Negation ignores b.
func (l *Layout) Connect(kind logic.Kind, dst, a, b []uint64) {
	if l.space.Partial {
		connectPartial(kind, dst, a, b)
		return
	}
	a, b = a[:len(dst)], b[:len(dst)]
	switch kind {
	case logic.KindAnd:
		for i := range dst {
			dst[i] = a[i] & b[i]
		}
	case logic.KindOr:
		for i := range dst {
			dst[i] = a[i] | b[i]
		}
	case logic.KindImplies:
		for i := range dst {
			dst[i] = ^a[i] | b[i]
		}
	case logic.KindIff:
		for i := range dst {
			dst[i] = ^(a[i] ^ b[i])
		}
	default:
		for i := range dst {
			dst[i] = ^a[i]
		}
	}
	if len(dst) > 0 {
		dst[len(dst)-1] &= l.lastMask()
	}
}

func connectPartial(kind logic.Kind, dst, a, b []uint64) {
	half := len(dst) / 2
	for i := range half {
		aTrue, aFalse, bTrue, bFalse := a[i], a[half+i], b[i], b[half+i]
		switch kind {
		case logic.KindAnd:
			dst[i], dst[half+i] = aTrue&bTrue, aFalse|bFalse
		case logic.KindOr:
			dst[i], dst[half+i] = aTrue|bTrue, aFalse&bFalse
		case logic.KindImplies:
			dst[i], dst[half+i] = aFalse|bTrue, aTrue&bFalse
		case logic.KindIff:
			dst[i], dst[half+i] = aTrue&bTrue|aFalse&bFalse, aTrue&bFalse|aFalse&bTrue
		default:
			dst[i], dst[half+i] = aFalse, aTrue
		}
	}
}

// pointwise computes the values of the points that start at from, in the encoding
// of [symbol].
func (l *Layout) pointwise(op *Op, results []uint16, args [][]uint64, from int) {
	switch {
	case op.Kind == logic.KindTrue, op.Kind == logic.KindFalse:
		for p := range results {
			results[p] = 1 + b2u(op.Kind == logic.KindTrue)
		}
	case op.Kind == logic.KindEqual:
		a, b := l.terms(args[0])[from:], l.terms(args[1])[from:]
		for p := range results {
			results[p] = (1 + b2u(a[p] == b[p])) & -b2u(min(a[p], b[p]) != 0)
		}
	case op.Kind == logic.KindIte:
		branches := [2][]uint16{l.terms(args[2])[from:], l.terms(args[1])[from:]}
		for p := range results {
			if condition := l.Value(args[0], false, from+p); condition < 0 {
				results[p] = 0
			} else {
				results[p] = branches[condition][p]
			}
		}
	case op.symbol != nil:
		l.lookUp(op, results, args, from)
	case op.decl.Role() == logic.Variable:
		for p, value := range l.valuesOf(op.Variable)[from:][:len(results)] {
			results[p] = uint16(value + 1)
		}
	default:
		l.applyVariable(op, results, args, from)
	}
}

func b2u(b bool) uint16 {
	if b {
		return 1
	}
	return 0
}

func (l *Layout) lookUp(op *Op, results []uint16, args [][]uint64, from int) {
	sym, slots := op.symbol(), l.structureSlots()[from:][:len(results)]
	if sym.dense == nil {
		var buffer [logic.MaxArity]int
		for p := range results {
			if elements, defined := l.arguments(buffer[:0], args, from+p); defined {
				results[p] = uint16(sym.tables[slots[p]].At(elements...) + 1)
			} else {
				results[p] = 0
			}
		}
		return
	}
	// Up to three arguments are read in one pass; a missing one has stride 0.
	var columns [3][]uint16
	var strides [3]int32
	for i := range columns {
		columns[i] = results
		if i < len(args) {
			columns[i], strides[i] = l.terms(args[i])[from:], sym.strides[i]
		}
	}
	indices, offsets := slots, sym.offsets
	if len(args) > len(columns) {
		indices, offsets = l.scratch()[:len(slots)], nil
		for p, slot := range slots {
			indices[p] = sym.offsets[slot]
		}
		for i := len(columns); i < len(args); i++ {
			for p, value := range l.terms(args[i])[from:][:len(slots)] {
				indices[p] += int32(value) * sym.strides[i]
			}
		}
	}
	a, b, c, dense := columns[0][:len(indices)], columns[1][:len(indices)], columns[2][:len(indices)], sym.dense
	for p, at := range indices {
		if offsets != nil {
			at = offsets[at]
		}
		results[p] = dense[at+int32(a[p])*strides[0]+int32(b[p])*strides[1]+int32(c[p])*strides[2]]
	}
}

func (l *Layout) arguments(elements []int, args [][]uint64, point int) (_ []int, defined bool) {
	for _, arg := range args {
		element := l.Value(arg, true, point)
		if element < 0 {
			return nil, false
		}
		elements = append(elements, element)
	}
	return elements, true
}

// applyVariable applies a second-order variable. Its value at a point is a
// number whose digits are its results, one for each tuple of arguments.
func (l *Layout) applyVariable(op *Op, results []uint16, args [][]uint64, from int) {
	var sizes, buffer [logic.MaxArity]int
	numbers := l.valuesOf(op.Variable)
	for _, g := range l.groups {
		st, base := l.space.structures[l.space.slot[g.input]], int32(2)
		for i, sort := range op.sorts {
			sizes[i] = st.Size(sort)
		}
		if op.Term {
			base = int32(st.Size(op.decl.Sort()))
		}
		for p := max(g.start, from); p < min(g.end, from+len(results)); p++ {
			elements, defined := l.arguments(buffer[:0], args, p)
			place, digits := 0, numbers[p]
			for i, element := range elements {
				place = place*sizes[i] + element
			}
			for ; place > 0 && digits > 0; place-- {
				digits /= base
			}
			results[p-from] = uint16(digits%base+1) * b2u(defined)
		}
	}
}

// pack turns the values 2 and 1 into bits of the two planes, four at a time: the
// product with gather has the lowest bit of each entry in its top four bits.
func (l *Layout) pack(dst []uint64) {
	const lowBits, gather = 0x0001_0001_0001_0001, 1<<60 | 1<<45 | 1<<30 | 1<<15
	for w := range l.Words {
		var truths, falsehoods uint64
		for i, four := range (*[16]uint64)(l.space.results[16*w:]) {
			if bigEndian {
				four = bits.RotateLeft64(four, 32)
				four = four>>16&0x0000_ffff_0000_ffff | four<<16&0xffff_0000_ffff_0000
			}
			truths |= four >> 1 & lowBits * gather >> 60 << (4 * i & 63)
			falsehoods |= four & lowBits * gather >> 60 << (4 * i & 63)
		}
		if w == l.Words-1 {
			truths, falsehoods = truths&l.lastMask(), falsehoods&l.lastMask()
		}
		dst[w] = truths
		if l.space.Partial {
			dst[l.Words+w] = falsehoods
		}
		if (w+1)%(stretch/64) == 0 {
			l.space.Meter.Spend(stretch / 4)
		}
	}
}

// Eval returns a new table for an expression of the grammar, or nil if it cannot
// stand in this scope.
func (l *Layout) Eval(e *logic.Expr) []uint64 {
	s, op := l.space, l.space.Op(e)
	below := l
	var edge *Edge
	if operator.Quantifies(op.Kind) {
		edge = l.Edge(op.Variable, l.Scope.Bind(op.Variable, scope.Set{}))
		below = edge.To
	} else if op.Variable >= 0 && !l.Scope.Visible().Has(op.Variable) {
		return nil
	}
	var args [][]uint64
	for _, child := range e.Children() {
		arg := below.Eval(child)
		if arg == nil {
			return nil
		}
		args = append(args, arg)
	}
	dst := make([]uint64, l.Width(op.Term))
	if edge != nil {
		edge.Quantify(&op, dst, args[0])
	} else {
		l.Apply(&op, dst, args)
		s.Meter.Spend(100 + l.Effort(&op))
	}
	return dst
}
