package language

import (
	"math"
	"reflect"
	"unsafe"

	"github.com/folk-synth/folk/internal/container"
	"github.com/folk-synth/folk/synth/internal/sched"
	"github.com/folk-synth/folk/synth/internal/vector"
)

// A codec stores the values of a tree on some examples as a vector. Values that
// are flat lie in it as they are. Others are numbered, and it holds their numbers.
//
// Two values may share a class only if no semantics can tell them apart. Go's ==
// is too coarse for that: it equates the two zeros of a float, and 1/x does not.
// So flat values are compared by their bits, and numbered ones by == and by the
// signs of their floats.
type codec[V comparable] struct {
	examples, width int
	flat, floats    bool

	meter   sched.Meter
	numbers map[key[V]]uint32
	values  []V
}

type key[V comparable] struct {
	value V
	signs uint64
}

func newCodec[V comparable](examples int, meter sched.Meter) *codec[V] {
	t := reflect.TypeFor[V]()
	c := &codec[V]{examples: examples, flat: isFlat(t) && t.Size() > 0, floats: mayHoldFloats(t), meter: meter, numbers: map[key[V]]uint32{}}
	c.width = (examples*c.itemBytes() + 7) / 8
	return c
}

func (c *codec[V]) itemBytes() int {
	if c.flat {
		return int(unsafe.Sizeof(*new(V)))
	}
	return 4
}

// isFlat reports whether all bytes of a value are numbers that belong to it.
func isFlat(t reflect.Type) bool {
	switch kind := t.Kind(); kind {
	case reflect.Array:
		return isFlat(t.Elem())
	case reflect.Struct:
		var bytes uintptr
		for field := range t.Fields() {
			if field.Name == "_" || !isFlat(field.Type) {
				return false
			}
			bytes += field.Type.Size()
		}
		return bytes == t.Size()
	default:
		return kind >= reflect.Bool && kind <= reflect.Complex128
	}
}

func mayHoldFloats(t reflect.Type) bool {
	switch kind := t.Kind(); kind {
	case reflect.Array:
		return mayHoldFloats(t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if mayHoldFloats(field.Type) {
				return true
			}
		}
		return false
	default:
		return kind == reflect.Interface || kind >= reflect.Float32 && kind <= reflect.Complex128
	}
}

// signs mixes into a hash the sign of each float that == compares. For equal
// values those are at the same places.
func signs(hash uint64, v reflect.Value) uint64 {
	sign := func(f float64) uint64 { return math.Float64bits(f) >> 63 }
	switch v.Kind() {
	case reflect.Float32, reflect.Float64:
		return container.Mix(hash, sign(v.Float()))
	case reflect.Complex64, reflect.Complex128:
		return container.Mix(hash, 2*sign(real(v.Complex()))+sign(imag(v.Complex())))
	case reflect.Interface:
		return signs(hash, v.Elem())
	case reflect.Array:
		for i := range v.Len() {
			hash = signs(hash, v.Index(i))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			hash = signs(hash, v.Field(i))
		}
	default:
	}
	return hash
}

func (c *codec[V]) keyOf(value V) key[V] {
	if !c.floats {
		return key[V]{value: value}
	}
	return key[V]{value, signs(0, reflect.ValueOf(value))}
}

// same reports whether two values count as one. It takes any two that hold a NaN
// for the same, and so is for checks only.
func (c *codec[V]) same(a, b V) bool {
	//nolint:gocritic,staticcheck // a value that holds a NaN differs from itself
	return c.keyOf(a) == c.keyOf(b) || a != a && b != b
}

// read returns the values of a vector. Unless they are flat it writes them to a buffer.
func (c *codec[V]) read(v []uint64, buffer *[]V) []V {
	if c.flat {
		return vector.View[V](v)[:c.examples]
	}
	*buffer = (*buffer)[:0]
	for _, number := range vector.View[uint32](v)[:c.examples] {
		*buffer = append(*buffer, c.values[number])
	}
	return *buffer
}

// room returns where to compute the values that write will store in a vector.
func (c *codec[V]) room(v []uint64, buffer *[]V) []V {
	if len(v) > 0 {
		v[len(v)-1] = 0 // what the values leave unused
	}
	if c.flat {
		return vector.View[V](v)[:c.examples]
	}
	if len(*buffer) != c.examples {
		*buffer = make([]V, c.examples)
	}
	return *buffer
}

func (c *codec[V]) write(v []uint64, values []V) {
	if c.flat {
		return
	}
	numbers := vector.View[uint32](v)
	for i, value := range values {
		numbers[i] = c.number(value)
	}
}

func (c *codec[V]) number(value V) uint32 {
	k := c.keyOf(value)
	number, ok := c.numbers[k]
	if ok {
		return number
	}
	// An entry of a map that has just grown, and one of a slice that has.
	bytes := 32 + 4*int64(unsafe.Sizeof(value))
	if v := reflect.ValueOf(value); v.Kind() == reflect.String {
		bytes += int64(v.Len())
	}
	c.meter.Reserve(bytes)
	c.meter.Spend(100)
	number = uint32(len(c.values))
	c.numbers[k], c.values = number, append(c.values, value)
	return number
}
