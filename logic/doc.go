// Package logic holds the syntax that the rest of the library works on.
//
// A [Signature] declares sorts, relations, functions, constants and variables.
// An [Expr] is a formula or a term over a signature, in first-order logic with
// conditional terms, least fixed points and second-order quantifiers. [Parse]
// reads one and [Expr.String] writes it back.
//
// A [Tree] over an [Alphabet] is the plain ranked tree that automata read.
// [Expr.Tree] turns an expression into one.
package logic
