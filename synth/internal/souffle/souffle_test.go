package souffle

import (
	"errors"
	"io/fs"
	"testing"

	"github.com/folk-synth/folk/synth/internal/background"
)

// What a file means is tested through package problem.
func FuzzRead(f *testing.F) {
	f.Add("#define N 2\n#if N > 1 && defined(N)\n.type A <: symbol .type B = A | C .type R = [a: A]\n#endif\n#include \"x\"\n" +
		`.decl e, p(x: number, y: number) eqrel .decl o(a: B) output .input e(headers=true) e(1, 0x2). .comp C {} .init c = C
		p(x, y + N), e(x, x) :- e(x, y), y < 9; e(x, z), !e(z, _), y = z / 2. o("a") :- c.r(count : { e(_, _) }).`)
	f.Fuzz(func(t *testing.T, text string) {
		var warnings background.Warnings
		absent := func(*Source, string) (*Source, error) { return nil, fs.ErrNotExist }
		p, err := Read(t.Context(), &Source{"rules.dl", text}, absent, &warnings)
		if fault, placed := errors.AsType[*Error](err); placed && fault.Error() != "" {
			return
		} else if err != nil {
			t.Fatalf("an error without a place: %v", err)
		}
		types, theory := map[string]*Type{}, background.New()
		for _, d := range p.Relations {
			for _, name := range d.Types {
				if types[name], _ = p.Type(name); types[name] == nil {
					return
				}
			}
		}
		sorts := Sorts(types)
		for a, first := range types {
			for b, second := range types {
				if first.Overlaps(second) && sorts[a] != sorts[b] {
					t.Errorf("%s and %s overlap, but have two sorts", a, b)
				}
			}
		}
		_, err = p.Background(t.Context(), theory, types, &warnings)
		for _, d := range p.Relations {
			err = errors.Join(err, theory.Evaluate(t.Context(), d.Name))
		}
		if err != nil {
			t.Error(err)
		}
	})
}
