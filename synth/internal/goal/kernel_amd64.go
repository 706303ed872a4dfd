//go:build !purego

package goal

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2

func evaluate(dst []Vector, gates []gate, inputs []int32, columns, values []Vector) {
	if hasAVX2 {
		evaluateAVX2(dst, gates, inputs, columns, values)
	} else {
		evaluatePortable(dst, gates, inputs, columns, values)
	}
}

func addUnmet(digits []Vector, met *Vector) {
	if hasAVX2 {
		addUnmetAVX2(digits, met)
	} else {
		addUnmetPortable(digits, met)
	}
}

// evaluateAVX2 does not check its indices.
//
//go:noescape
func evaluateAVX2(dst []Vector, gates []gate, inputs []int32, columns, values []Vector)

//go:noescape
func addUnmetAVX2(digits []Vector, met *Vector)
