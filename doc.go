// Package folk learns formulas from examples. Given finite structures and a tree
// grammar, it returns the smallest formula, query or term of the grammar that
// fits them, or proves that none does. It implements Krogmeier and Madhusudan,
// "Learning Formulas in Finite Variable Logics" (POPL 2022).
//
// This package has no code. A program states a problem with four others:
//
//   - [github.com/folk-synth/folk/logic] for signatures, formulas and terms
//   - [github.com/folk-synth/folk/structure] for the examples
//   - [github.com/folk-synth/folk/grammar] for what an answer may look like
//   - [github.com/folk-synth/folk/synth] to solve it
//
// The tree automata know nothing of formulas, and can be used on their own:
// [github.com/folk-synth/folk/nta], [github.com/folk-synth/folk/ata] and
// [github.com/folk-synth/folk/twoway].
//
// The folder docs holds the manual.
package folk
