// Package synth finds the smallest formula, query or term of a grammar that fits
// some examples, or proves that none does.
//
// State a problem with [Separate], [Query] or [Term], add examples, and call
// Solve. The grammar alone decides the logic: first order, with fixed points,
// with recursive functions, or second order. [Datalog] learns programs from
// facts, and [Language] takes a language of your own.
//
// If labels may be wrong, pass [Noise], which adds a price for each to the size.
//
// The search is anytime. The cost of its best solution falls while its proved
// lower bound rises, and [Result.Minimal] is set when the two meet. A limit or a
// cancelled context is no error: the [Result] holds what was established by then.
// Every solution is checked by a plain evaluator before it is returned, and a run
// that finishes gives the same answer for any number of workers.
//
// Problems are immutable: adding an example returns a new problem. The first
// mistake in a chain is kept and reported by Solve.
package synth
