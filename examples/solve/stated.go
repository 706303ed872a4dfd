package main

import (
	"github.com/folk-synth/folk/internal/bytecount"
	"github.com/folk-synth/folk/synth/problem"
)

// adopt takes over the options that a file states, except where a flag was given.
func (c *config) adopt(stated problem.SolveOptions) {
	if stated.Timeout > 0 && !c.given["timeout"] {
		c.timeout = stated.Timeout
	}
	if stated.MaxMemory > 0 && !c.given["memory"] {
		c.memory = bytecount.Count(stated.MaxMemory)
		tuneCollector(stated.MaxMemory)
	}
	if !c.given["workers"] {
		c.workers = stated.Workers
	}
	stated.MaxMemory, stated.Workers = 0, 0
	// These three say one thing, how to treat errors, so any flag replaces them all.
	if c.given["noise"] || c.given["penalty"] || c.given["tolerate"] {
		stated.Noise, stated.Penalty, stated.Tolerate = false, 0, 0
	}
	stated.First = stated.First && !c.given["first"]
	stated.Enough = stated.Enough && !c.given["enough"]
	c.options = append(stated.List(), c.options...)
}
