package rules

import "math"

// An aim is the kind of rule that an attempt looks for. It must cover a share of
// the wanted tuples, and its score has that share to some power.
type aim struct{ share, power float64 }

// aims range from one rule among many to the only rule.
var aims = [...]aim{{0.04, 1}, {1, 8}, {0.02, 0.5}, {0.25, 2}}

// An attempt holds the settings of one search for rules. No one setting suits
// every task, so they vary.
type attempt struct {
	aim
	scale   int // of its sample, its beams and its work
	longest int // of a body
	// literal is what a literal must gain, in nats. At about the logarithm of the
	// number to choose from, the best of them no longer wins by chance.
	literal float64
}

func (w *worker) newAttempt(kind aim, scale int) attempt {
	const (
		largestScale = 64  // an attempt then takes seconds
		rightLabels  = 0.7 // the share of the wanted tuples that is trusted, if some may be wrong
	)
	if !w.Objective.Strict() {
		kind.share *= rightLabels
	}
	return attempt{kind, min(largestScale, scale), max(0, w.longestBody(w.largest())), []float64{0.25, 1, 3}[w.random.IntN(3)]}
}

// least returns how many of some wanted tuples a body must cover.
func (a attempt) least(wanted int) int { return max(1, int(a.share*float64(wanted))) }

// score is FOIL's information gain of a body that covers some of all the labels.
func (a attempt) score(wanted, unwanted, allWanted, allUnwanted int) float64 {
	const (
		idle  = 0.05 // for each wanted tuple of a body that tells nothing yet
		prior = 4    // labels' worth of doubt, so that a few pure ones do not win
	)
	before := float64(allWanted) / float64(allWanted+allUnwanted)
	after := (float64(wanted) + prior*before) / float64(wanted+unwanted+prior)
	return float64(allWanted) * math.Pow(float64(wanted)/float64(allWanted), a.power) * (idle + math.Log(after/before))
}
