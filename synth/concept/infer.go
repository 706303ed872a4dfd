package concept

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
	"github.com/folk-synth/folk/synth/concept/internal/rdf"
)

// A deep hierarchy over many individuals has quadratically many consequences.
// Inference may take baseSteps, and stepsPerTriple more for each triple: the
// classes of large public graphs have about 20 above them.
const (
	baseSteps      = 1 << 24
	stepsPerTriple = 32
	stepsPerLink   = 4 // following a link takes that much longer than copying a fact
)

// An inference applies the axioms of a schema to the assertions.
type inference struct {
	*schema
	graph       *Graph
	individuals []individual       // by term; 1 more than the number, or 0
	steps       int                // that are left
	spellings   textfile.Spellings // of the literals
	members     map[rdf.ID][]individual
	pairs       map[rdf.ID][]rdf.Triple // by property
}

func infer(ctx context.Context, triples *rdf.Graph) (*Graph, error) {
	in := &inference{
		schema: readSchema(triples), graph: &Graph{numbers: map[string]individual{}},
		individuals: make([]individual, len(triples.Terms)), steps: baseSteps + stepsPerTriple*len(triples.Triples),
		members: map[rdf.ID][]individual{}, pairs: map[rdf.ID][]rdf.Triple{},
	}
	in.graph.warnings = in.warnings()
	in.collect()
	var err error
	in.pairs, err = inherit(ctx, in, in.pairs, in.superProperties)
	if err != nil {
		return nil, err
	}
	for _, id := range in.byIRI(maps.Keys(in.pairs)) {
		if err := in.addProperty(ctx, id); err != nil {
			return nil, err
		}
	}
	in.members, err = inherit(ctx, in, in.members, in.superClasses)
	if err != nil {
		return nil, err
	}
	for _, id := range in.byIRI(maps.Keys(in.members)) {
		in.graph.classes = append(in.graph.classes, class{in.Terms[id].Text, sortedSet(in.members[id])})
	}
	in.graph.vocabulary = newVocabulary(in.graph)
	return in.graph, nil
}

func sortedSet[T cmp.Ordered](items []T) []T {
	slices.Sort(items)
	return slices.Compact(items)
}

func (in *inference) byIRI(ids iter.Seq[rdf.ID]) []rdf.ID {
	return slices.SortedFunc(ids, func(a, b rdf.ID) int { return strings.Compare(in.Terms[a].Text, in.Terms[b].Text) })
}

func (in *inference) spend(ctx context.Context, steps int) error {
	in.steps -= steps
	if in.steps < 0 {
		return fmt.Errorf("inference takes more than the limit of %d steps and %d for each triple", baseSteps, stepsPerTriple)
	}
	return ctx.Err()
}

// individual returns the number of a term, which it makes an individual.
func (in *inference) individual(id rdf.ID) individual {
	if in.individuals[id] == 0 {
		name := in.Terms[id].Text
		if in.Terms[id].Kind == rdf.Blank {
			name = "_:" + name
		}
		in.graph.numbers[name] = individual(len(in.graph.individuals))
		in.graph.individuals = append(in.graph.individuals, name)
		in.individuals[id] = individual(len(in.graph.individuals))
	}
	return in.individuals[id] - 1
}

// collect sorts the assertions by class and property.
func (in *inference) collect() {
	typed := in.Lookup(rdf.RDF + "type")
	for _, t := range in.Triples {
		switch {
		case t.Predicate == typed && in.named(t.Object):
			in.members[t.Object] = append(in.members[t.Object], in.individual(t.Subject))
		case in.asserts(t):
			in.pairs[t.Predicate] = append(in.pairs[t.Predicate], t)
		case in.has(t.Subject, isIndividual):
			in.individual(t.Subject)
		}
	}
}

// inherit gives the items of each class, or property, to all that are above it.
func inherit[T individual | rdf.Triple](ctx context.Context, in *inference, stated map[rdf.ID][]T, above links) (map[rdf.ID][]T, error) {
	all := maps.Clone(stated)
	for _, start := range slices.Sorted(maps.Keys(stated)) {
		seen := map[rdf.ID]bool{start: true}
		for queue := []rdf.ID{start}; len(queue) > 0; queue = queue[1:] {
			at := queue[0]
			if err := in.spend(ctx, len(stated[start])+stepsPerLink*len(above[at])); err != nil {
				return nil, err
			}
			if at != start {
				all[at] = append(all[at], stated[start]...)
			}
			for _, next := range above[at] {
				if !seen[next] {
					seen[next], queue = true, append(queue, next)
				}
			}
		}
	}
	return all, nil
}

// addProperty adds a property as a role, as data, or as both, and gives its
// subjects and objects the classes of its domains and ranges.
func (in *inference) addProperty(ctx context.Context, id rdf.ID) error {
	pairs, iri := in.pairs[id], in.Terms[id].Text
	if err := in.spend(ctx, len(pairs)*(len(in.domains[id])+len(in.ranges[id]))); err != nil {
		return err
	}
	var subjects, objects []individual
	var edges []edge
	data := property{iri: iri}
	for _, t := range pairs {
		subject := in.individual(t.Subject)
		subjects = append(subjects, subject)
		if in.Terms[t.Object].Kind == rdf.Literal {
			literal := in.Terms[t.Object]
			literal.Text = in.spellings.Unify(literal.Text)
			data.add(subject, literal)
			continue
		}
		object := in.individual(t.Object)
		objects, edges = append(objects, object), append(edges, edge{subject, object})
	}
	in.classify(subjects, in.domains[id])
	in.classify(objects, in.ranges[id])
	if len(edges) < len(pairs) {
		in.graph.properties = append(in.graph.properties, data)
	}
	if data.malformed > 0 {
		in.graph.warnings = append(in.graph.warnings,
			fmt.Sprintf("values of %s that are no finite number or truth value of their datatype, and are left out: %d", bracketed(iri), data.malformed))
	}
	if len(edges) > 0 {
		slices.SortFunc(edges, func(a, b edge) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
		in.graph.roles = append(in.graph.roles, role{iri, slices.Compact(edges)})
	}
	return nil
}

func (in *inference) classify(members []individual, classes []rdf.ID) {
	if len(classes) == 0 || len(members) == 0 {
		return
	}
	members = sortedSet(members)
	for _, class := range classes {
		in.members[class] = append(in.members[class], members...)
	}
}
