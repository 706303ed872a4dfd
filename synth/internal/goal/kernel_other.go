//go:build !amd64 || purego

package goal

func evaluate(dst []Vector, gates []gate, inputs []int32, columns, values []Vector) {
	evaluatePortable(dst, gates, inputs, columns, values)
}

func addUnmet(digits []Vector, met *Vector) { addUnmetPortable(digits, met) }
