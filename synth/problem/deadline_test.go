package problem_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/folk-synth/folk/synth/problem"
)

// BenchmarkLimits measures how late reading and solving end, on problems with
// random labels that are each near one of the stated limits.
func BenchmarkLimits(b *testing.B) {
	const (
		rules  = `"S ::= S and S | S or S | not S | exists x. S | exists y. S | forall y. S | E(x, y) | E(y, x) | x = y"`
		header = `{"version": 1, "signature": {"sorts": ["n"], "relations": {"E": ["n", "n"]}}, "variables": {"x": "n", "y": "n"},
			"relation_variables": {"P": ["n"]}, "task": %s, "grammar": [%s], "examples": [%s]}`
	)
	random := rand.New(rand.NewPCG(1, 1)) //nolint:gosec // runs must repeat
	graph := func(nodes, edges int, label string) string {
		return fmt.Sprintf(`{%s, "domain": {"n": [%s]}, "relations": {"E": [%s]}}`, label,
			list(nodes, ",", func(i int) string { return fmt.Sprintf(`"%d"`, i) }),
			list(edges, ",", func(int) string { return fmt.Sprintf(`["%d","%d"]`, random.IntN(nodes), random.IntN(nodes)) }))
	}
	separate := func(grammar string, examples, nodes, edges int) string {
		return fmt.Sprintf(header, `"separate"`, grammar, list(examples, ",", func(i int) string { return graph(nodes, edges, fmt.Sprint(`"label": `, i%2 == 0)) }))
	}
	model := func(label string) string {
		facts := list(10, " ", func(int) string { return fmt.Sprintf("(E e%d e%d)", random.IntN(5), random.IntN(5)) })
		return fmt.Sprintf("(model %s ((e0 n) (e1 n) (e2 n) (e3 n) (e4 n)) %s)", label, facts)
	}
	doubling := list(17, ",", func(i int) string { return fmt.Sprintf(`"A%d ::= A%d and A%[2]d"`, i, i+1) })
	for name, text := range map[string]func() string{
		"file-size.json":    func() string { return separate(rules, 1_000_000, 7, 18) },
		"elements.json":     func() string { return separate(rules, 4, 65_535, 200_000) },
		"nesting.json":      func() string { return separate(`"T ::= `+strings.Repeat("S and ", 9000)+`S", `+rules, 300, 7, 20) },
		"least-tree.json":   func() string { return separate(doubling+`, "A17 ::= exists x. exists y. S", `+rules, 300, 7, 20) },
		"second-order.json": func() string { return separate(rules+`, "S ::= exists P. S | P(x) | P(y)"`, 40, 20, 160) },
		"tuples.json": func() string {
			answers := list(20_000, ",", func(i int) string { return fmt.Sprintf(`["%d","%d"]`, i%2048, i/2048) })
			return fmt.Sprintf(header, `"query", "free": ["x", "y"]`, rules, graph(2048, 20_000, `"answers": [`+answers+"]"))
		},
		"implications.fol": func() string {
			models := list(2*2047, "\n", func(i int) string { return model([]string{"a", "b"}[i%2]) })
			return "(sort n) (relation E n n)\n" + models + model("p") + model("q") + "(constraint p (not q) (implies a b))"
		},
	} {
		b.Run(name, func(b *testing.B) {
			path := filepath.Join(b.TempDir(), name)
			if err := os.WriteFile(path, []byte(text()), 0o600); err != nil {
				b.Fatal(err)
			}
			worst := time.Duration(0)
			for limit := 100 * time.Millisecond; b.Loop(); limit += limit / 2 {
				worst = max(worst, lateness(b, path, limit))
			}
			b.ReportMetric(worst.Seconds()*1000, "worst-ms-late")
		})
	}
}

func list(n int, separator string, item func(i int) string) string {
	items := make([]string, n)
	for i := range items {
		items[i] = item(i)
	}
	return strings.Join(items, separator)
}

func lateness(b *testing.B, path string, limit time.Duration) time.Duration {
	deadline := time.Now().Add(limit)
	ctx, cancel := context.WithDeadline(b.Context(), deadline)
	defer cancel()
	f, err := problem.ReadContext(ctx, path)
	if err == nil {
		_, err = f.Solve(ctx)
	}
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		b.Fatal(err)
	}
	return time.Since(deadline)
}
