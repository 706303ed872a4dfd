package vector

import (
	"github.com/folk-synth/folk/synth/internal/sched"
)

// A Fork lets a bank share large levels among jobs.
type Fork struct {
	// Run calls child with each number below n and a meter of its own, and waits.
	Run func(n int, child func(i int, meter sched.Meter))
	// Words bounds the buffer of candidates.
	Words int
	// LeastWork is the least that is worth sharing.
	LeastWork float64
}

// Forker returns the fork of a job that is not itself a child.
func Forker[S any](job *sched.Job[S]) Fork {
	const (
		memoryShare = 32      // the buffer takes one part in so many, and leaves the rest to classes
		mostWords   = 1 << 23 // 64 MiB, enough for a wave of more than leastWork
		leastWork   = 8e6     // a fork gives up the rest of two turns, of up to 12e6 each
	)
	run := func(n int, child func(int, sched.Meter)) {
		job.Fork(n, func(i int, meter *sched.Job[S]) bool {
			child(i, meter)
			return false
		})
	}
	return Fork{Run: run, Words: int(min(job.Memory()/memoryShare/8, mostWords)), LeastWork: leastWork}
}

// Parallel has large levels built in waves. In a wave, several jobs compute
// candidates and drop those that the cell has; then the bank's own job adds the
// rest, in the order in which it would have met them alone. So the classes, their
// numbers and their trees do not depend on the sharing.
func (b *Bank) Parallel(fork Fork) { b.fork = fork }

// share runs a function once for each worker, each in a job of its own.
func (b *Bank) share(do func(*Worker)) {
	var spent [MaxWorkers]int64
	b.fork.Run(MaxWorkers, func(id int, meter sched.Meter) {
		w := NewWorker(meter)
		w.ID = id
		do(w)
		spent[id] = w.Meter.Work
	})
	for _, units := range spent {
		b.ForkedWork += units
	}
}

// piecesPerWave is enough for the jobs to end at about the same time.
const piecesPerWave = 16 * MaxWorkers

// A piece is a product with its place in the buffer. A candidate takes its vector
// and then half a word for its hash and for each operand.
type piece struct {
	product
	offset, kept, tried int
}

func (c *Cell) stride(p product) int { return c.width + 1 + len(p.ranges)/2 }

func (c *Cell) work(p product) float64 {
	return p.trees() * float64(c.rules[p.rule].Op.Effort()+c.lookupEffort())
}

// tryAll adds the trees of some products in order, as long as goOn allows. If
// that may end early, a wave is at most a quarter of what the bank has tried, since
// it may be in vain.
func (c *Cell) tryAll(products []product, mayEnd bool, goOn func() bool) bool {
	fork, total := c.bank.fork, 0.0
	for _, p := range products {
		total += c.work(p)
	}
	var wave []piece
	words := 0
	flush := func() bool {
		ok := c.tryWave(wave, words, goOn)
		wave, words = wave[:0], 0
		return ok
	}
	add := func(p product) bool {
		if !c.rules[p.rule].used {
			return flush() && c.try(p, goOn)
		}
		more := int(p.trees()) * c.stride(p)
		full := words+more > fork.Words || mayEnd && words/c.stride(p) > c.bank.Trees/4
		if full && !flush() {
			return false
		}
		wave, words = append(wave, piece{product: p, offset: words}), words+more
		return true
	}
	for _, p := range products {
		var ok bool
		trees := fork.Words / c.stride(p) // that fit in a wave
		if trees < MaxWorkers*Batch || total < fork.LeastWork || !c.rules[p.rule].Concurrent {
			ok = flush() && c.try(p, goOn)
		} else {
			share := float64(trees) / piecesPerWave
			share = min(share, total/piecesPerWave*p.trees()/c.work(p))
			ok = p.cut(max(Batch, share), add)
		}
		if !ok {
			return false
		}
	}
	return flush()
}

func (c *Cell) tryWave(wave []piece, words int, goOn func() bool) bool {
	b, work := c.bank, 0.0
	for _, p := range wave {
		work += c.work(p.product)
	}
	if work <= b.fork.LeastWork {
		for _, p := range wave {
			if !c.try(p.product, goOn) {
				return false
			}
		}
		return true
	}
	if cap(b.buffer) < words {
		b.room(min(2*words, b.fork.Words)) // waves grow
	}
	buffer := b.room(words)
	var chunks [MaxWorkers][]chunk
	b.share(func(w *Worker) {
		id, kept := w.ID, 0
		for i := id; i < len(wave); i += MaxWorkers {
			c.filter(w, &wave[i], buffer)
			kept += wave[i].kept
		}
		// Most of the time for storing a class goes to the first touch of its memory.
		for range kept>>c.shift - len(c.spare)/MaxWorkers {
			chunks[id] = append(chunks[id], c.touchedChunk(w.Meter))
		}
	})
	for id := range MaxWorkers {
		c.spare = append(c.spare, chunks[id]...)
		b.Meter.Reserve(int64(len(chunks[id])) * int64(8*c.width+12) << c.shift) // the child has returned it
	}
	for _, p := range wave {
		c.merge(p, buffer)
		if !goOn() {
			return false
		}
	}
	return true
}

// touchedChunk returns an empty chunk of full size, for which the operating system
// has found pages.
func (c *Cell) touchedChunk(meter sched.Meter) chunk {
	const pageBytes = 4096
	fresh := chunk{grow(meter, []uint64{}, 1, c.width<<c.shift), grow(meter, []origin{}, 1, 1<<c.shift)}
	for i := 0; i < cap(fresh.vectors); i += pageBytes / 8 {
		fresh.vectors[:i+1][i] = 0
	}
	for i := 0; i < cap(fresh.origins); i += pageBytes / 12 {
		fresh.origins[:i+1][i] = origin{}
	}
	return fresh
}

// filter writes to the buffer the candidates of a piece that the cell does not
// have. It only reads the cell.
func (c *Cell) filter(w *Worker, p *piece, buffer []uint64) {
	var hashes [Batch]uint32
	args, stride, kept, tried := make([][]uint64, len(p.ranges)), c.stride(p.product), 0, 0
	for classes, n := range c.batches(p.product) {
		w.results = grow(w.Meter, w.results[:0], n*c.width, n*c.width)[:n*c.width]
		c.apply(w, c.rules[p.rule], classes, args, w.results, hashes[:n])
		for i, h := range hashes[:n] {
			v := w.results[i*c.width:][:c.width]
			if c.has(v, h) {
				continue
			}
			record := buffer[p.offset+kept*stride:][:stride]
			copy(record, v)
			tail := View[int32](record[c.width:])
			tail[0] = int32(h)
			copy(tail[1:], classes)
			if len(classes) > 0 {
				tail[len(classes)] += int32(i)
			}
			kept++
		}
		tried += n
	}
	p.kept, p.tried = kept, tried
}

func (c *Cell) has(v []uint64, h uint32) bool {
	if len(c.index) == 0 {
		return false
	}
	_, found := c.find(v, h)
	return found
}

// merge adds what filter has kept.
func (c *Cell) merge(p piece, buffer []uint64) {
	var hashes [Batch]uint32
	stride := c.stride(p.product)
	for from := 0; from < p.kept; from += Batch {
		n, records := min(Batch, p.kept-from), buffer[p.offset+from*stride:]
		for i := range n {
			hashes[i] = uint32(View[int32](records[i*stride+c.width:])[0])
		}
		c.touch(hashes[:n])
		for i, h := range hashes[:n] {
			record := records[i*stride:][:stride]
			c.add(record[:c.width], h, p.rule, View[int32](record[c.width:])[1:][:len(p.ranges)])
		}
		c.bank.Meter.Spend(n * (20 + c.width/2))
	}
	c.bank.Trees += p.tried
}
