package souffle

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/numeral"
)

// A typeDecl is a subtype, a union of members, or else a record or an algebraic
// type. An alias is a union of one. A type without a declaration is a primitive one,
// or is taken for one that holds symbols.
type typeDecl struct {
	at      Place
	base    string
	members []string
}

func (r *programReader) declareType(at Place, name string, d *typeDecl) {
	d.at, r.types[name] = at, d
}

func (r *programReader) typeDeclaration() {
	at, d := r.token.at, &typeDecl{}
	for more := true; more; more = r.accept(",") { // several names are EGS's addition
		r.declareType(at, r.name("a type"), d)
	}
	switch {
	case r.accept("<:"):
		d.base = r.qualifiedName("a type")
	case !r.accept("="):
		d.base = "symbol" // as Soufflé 1 wrote it
	case r.at("["):
		r.skipBrackets("[", "]")
	default:
		for more := true; more; more = r.accept("|") {
			member := r.qualifiedName("a type")
			if r.at("{") {
				r.skipBrackets("{", "}")
			} else {
				d.members = append(d.members, member)
			}
		}
	}
}

// maxTypeParts bounds the types that one is defined through, and so ends a cycle.
const maxTypeParts = 1000

// A Type is a set of values: those of some nodes in the forest of subtypes.
type Type struct {
	Name string
	// Primitive is the root above the nodes, such as symbol or number.
	Primitive string
	// Compound tells a record or an algebraic type.
	Compound bool
	paths    [][]string // from each node up to its root
}

// Type resolves the type of a name.
func (p *Program) Type(name string) (*Type, *Error) {
	parts := 0
	var paths func(name string) [][]string
	paths = func(name string) (found [][]string) {
		d := p.types[name]
		parts++
		switch {
		case d == nil || parts > maxTypeParts || d.base == "" && d.members == nil:
			return [][]string{{name}}
		case d.base != "":
			return [][]string{append([]string{name}, paths(d.base)[0]...)}
		}
		for _, member := range d.members {
			found = append(found, paths(member)...)
		}
		return found
	}
	t := &Type{Name: name, paths: paths(name)}
	if parts > maxTypeParts {
		return nil, p.types[name].at.Errorf("the type %s is defined through itself, or through more than %d others", name, maxTypeParts)
	}
	t.Primitive = t.paths[0][len(t.paths[0])-1]
	t.Compound = p.types[t.Primitive] != nil
	return t, nil
}

// Overlaps reports whether a variable can have both types.
func (t *Type) Overlaps(u *Type) bool { return t.reaches(u) || u.reaches(t) }

// reaches reports whether a node of t is at or below one of u.
func (t *Type) reaches(u *Type) bool {
	return slices.ContainsFunc(t.paths, func(path []string) bool {
		return slices.ContainsFunc(u.paths, func(other []string) bool { return slices.Contains(path, other[0]) })
	})
}

// Sorts gives each of some types a sort, by its name. Types that overlap, directly or
// through others, have the same one, which is named after the widest of them.
func Sorts(types map[string]*Type) map[string]string {
	widestFirst := slices.SortedFunc(maps.Values(types), func(t, u *Type) int {
		return cmp.Or(len(t.paths[0])-len(u.paths[0]), len(u.paths)-len(t.paths), cmp.Compare(t.Name, u.Name))
	})
	// A forest of disjoint sets, in which the smaller number is the parent.
	parent, owner := make([]int, len(widestFirst)), map[string]int{}
	root := func(i int) int {
		for parent[i] != i {
			i, parent[i] = parent[i], parent[parent[i]]
		}
		return i
	}
	for i, t := range widestFirst {
		parent[i] = i
		for _, path := range t.paths {
			owner[path[0]] = i
		}
	}
	for i, t := range widestFirst {
		for _, node := range slices.Concat(t.paths...) {
			if j, owned := owner[node]; owned {
				a, b := root(i), root(j)
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	sorts := map[string]string{}
	for i, t := range widestFirst {
		sorts[t.Name] = widestFirst[root(i)].Name
	}
	return sorts
}

// IsNumeric reports whether the type holds numbers.
func (t *Type) IsNumeric() bool {
	return t.Primitive == "number" || t.Primitive == "unsigned" || t.Primitive == "float"
}

// Value returns the name of the element that a field stands for. It reports false,
// with the field as it is, if that is not a value of the type.
func (t *Type) Value(field string) (string, bool) {
	if !t.IsNumeric() {
		return field, true
	}
	value, ok := number(field)
	if !ok || t.Primitive != "float" && strings.Contains(value, ".") || t.Primitive == "unsigned" && value[0] == '-' {
		return field, false
	}
	return value, true
}

// number returns the one spelling of a number's value.
func number(text string) (string, bool) {
	text = strings.TrimSuffix(text, "u")
	if n, ok := numeral.Parse(text); ok {
		return n.String(), true
	}
	n, err := strconv.ParseInt(text, 0, 64) // 0x1F or 0b101
	return strconv.FormatInt(n, 10), err == nil
}
