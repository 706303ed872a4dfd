// Package nta provides nondeterministic finite automata on ranked trees.
//
// An explicit [Automaton] lists its transitions. It comes from a [Builder], from
// [ReadTimbuk], or from [Automaton.Trim] or [Automaton.Minimize]. A lazy one
// computes its transitions when they are needed. It comes from a function, with
// [BottomUp] or [TopDown], or from an operation such as [Product] or
// [Automaton.Complement]. Those return at once and keep any error for later.
//
// The work is done by the calls that take a context. [Automaton.Smallest]
// decides emptiness and returns a cheapest tree; it builds only the states that
// trees of at most that cost reach. [Difference] turns it into a test of
// inclusion.
//
// A tree costs the sum of the transitions of its cheapest accepting run. Unless
// costs are given, every transition costs 1, so the cost is the tree's size.
//
// Automata are immutable and safe to share between goroutines, provided that the
// functions they were given are. Results do not vary from run to run.
package nta
