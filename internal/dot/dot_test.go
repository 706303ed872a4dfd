package dot

import (
	"strings"
	"testing"
)

func TestQuote(t *testing.T) {
	for text, want := range map[string]string{
		`a"]; b [`: `"a\"]; b ["`,
		`\N\`:      `"\\N\\"`,
		"&lt;":     `"&amp;lt;"`,
		"a\nb\x00": `"a\nb\\u0000"`,
		"é\xff":    "\"é\uFFFD\"",
	} {
		if got := Quote(text); got != want {
			t.Errorf("Quote(%q) = %s, want %s", text, got, want)
		}
	}
}

func TestQuoteSplitsLongText(t *testing.T) {
	text := strings.Repeat("x", 5*longestRun)
	pieces := strings.Split(Quote(text), `" + "`)
	if len(pieces) < 5 || strings.Join(pieces, "") != `"`+text+`"` {
		t.Errorf("%d pieces do not add up to the text", len(pieces))
	}
}

func TestGraph(t *testing.T) {
	var g Graph
	g.Cluster("c", func() { g.Node("a", Label("A")) })
	g.Edge("a", "b")
	want := `digraph {
  subgraph cluster_0 {
    graph [label="c"];
    "a" [label="A"];
  }
  "a" -> "b" [];
}
`
	if got := g.String(); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
