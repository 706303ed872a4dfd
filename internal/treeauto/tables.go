package treeauto

import (
	"reflect"
	"slices"
)

// entryBytes is what an entry of a map costs apart from its key, with the slack
// of a table that has just grown.
const entryBytes = 48

// A Numbering gives consecutive numbers to keys. The zero value is empty.
type Numbering[K comparable] struct {
	Keys    []K
	numbers map[K]int32
}

// Number returns the number of a key, and gives it one if it is new.
func (n *Numbering[K]) Number(key K, m *Meter) int32 {
	number, ok := n.numbers[key]
	if !ok {
		if n.numbers == nil {
			n.numbers = map[K]int32{}
		}
		number = int32(len(n.Keys))
		n.numbers[key] = number
		n.Keys = append(n.Keys, key)
		m.Grow(entryBytes + 4*int(reflect.TypeFor[K]().Size()))
	}
	return number
}

// Find returns the number of a key, if it has one.
func (n *Numbering[K]) Find(key K) (int32, bool) {
	number, ok := n.numbers[key]
	return number, ok
}

// Vectors gives consecutive numbers to vectors. The zero value is empty.
type Vectors struct {
	All    [][]int32
	byHash map[uint64]int32
}

// Number returns the number of a vector, and stores a copy if it is new.
func (vs *Vectors) Number(v []int32, m *Meter) int32 {
	hash := uint64(len(v))
	for _, x := range v {
		hash = (hash ^ hash>>29 + uint64(uint32(x))) * 0x9e3779b97f4a7c15
	}
	for ; ; hash++ { // a vector whose hash is taken has the next free one
		number, taken := vs.byHash[hash]
		if !taken {
			break
		}
		if slices.Equal(vs.All[number], v) {
			return number
		}
	}
	if vs.byHash == nil {
		vs.byHash = map[uint64]int32{}
	}
	vs.byHash[hash] = int32(len(vs.All))
	vs.All = append(vs.All, slices.Clone(v))
	m.Grow(2*entryBytes + 5*len(v))
	return int32(len(vs.All) - 1)
}

// cacheEntries bounds a [Cache], so that memory follows the number of states
// and not the far larger number of transitions.
const cacheEntries = 1 << 16

// A Cache remembers results until it is full, and then starts again. The zero
// value is empty.
type Cache struct {
	results map[[4]int32]int32
	most    int
}

// Get returns the result stored under a key.
func (c *Cache) Get(key [4]int32) (int32, bool) {
	result, ok := c.results[key]
	return result, ok
}

// Put stores a result.
func (c *Cache) Put(key [4]int32, result int32, m *Meter) {
	if c.results == nil {
		c.results = map[[4]int32]int32{}
	} else if len(c.results) == cacheEntries {
		clear(c.results)
	}
	if c.results[key] = result; len(c.results) > c.most {
		c.most++
		m.Grow(entryBytes)
	}
}
