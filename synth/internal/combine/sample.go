package combine

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A sample is the search on some labels. It minimises the price of a tree: its
// size plus a multiple of its loss.
type sample struct {
	meaning vector.Meaning
	meter   *sched.Account
	worker  *vector.Worker
	all     container.Bits
	weights []weightClass

	levels     map[*vector.Cell]*levels
	leaves     map[*vector.Cell]*leaves
	conditions map[*vector.Rule]*conditions
	incumbent  *part // the cheapest tree within the tolerance
	random     *rand.Rand

	// The rest is for one round.
	round, budget, width int
	// complete tells that the round has left nothing out, and narrowed that the width has.
	complete, narrowed bool
	rate               float64 // the price of a unit of loss
	joins              map[*vector.Cell][]*join
	known              map[subproblem]answer
	deadline           int64 // the work after which the search cuts corners
	memoBytes          int64
}

// A weightClass is the labels of one weight.
type weightClass struct {
	labels container.Bits
	weight int
}

func newSample(meter *sched.Account, meaning vector.Meaning, labels []int, weight func(label int) int) *sample {
	s := &sample{
		meaning: meaning, meter: meter, worker: vector.NewWorker(meter), all: container.FullBits(len(labels)),
		random: rand.New(rand.NewPCG(uint64(len(labels)), 0)), //nolint:gosec // runs must repeat
		levels: map[*vector.Cell]*levels{}, leaves: map[*vector.Cell]*leaves{}, conditions: map[*vector.Rule]*conditions{},
	}
	for i, label := range labels {
		at := slices.IndexFunc(s.weights, func(c weightClass) bool { return c.weight == weight(label) })
		if at < 0 {
			at, s.weights = len(s.weights), append(s.weights, weightClass{container.NewBits(len(labels)), weight(label)})
		}
		s.weights[at].labels.Add(i)
	}
	return s
}

func (s *sample) startRound(budget int) {
	s.round, s.budget, s.complete = s.round+1, budget, true
	s.joins = map[*vector.Cell][]*join{}
}

// loss returns the weight of the labels that matter and are not right.
func (s *sample) loss(right, labels container.Bits) int {
	loss := 0
	for _, class := range s.weights {
		for i, word := range labels {
			loss += class.weight * bits.OnesCount64(word&class.labels[i]&^right[i])
		}
	}
	return loss
}

func (s *sample) price(p *part, labels container.Bits) float64 {
	return float64(p.size) + s.rate*float64(s.loss(p.right, labels))
}
