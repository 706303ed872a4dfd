// Package docs checks the manual.
package docs

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// pages returns the text of the README and the manual by path.
func pages(t *testing.T) map[string]string {
	paths, err := filepath.Glob("*.md")
	if err != nil || len(paths) == 0 {
		t.Fatal("no pages", err)
	}
	texts := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[path] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return texts
}

// Every block of Go is a program. A block of text right after it is its output.
func TestProgramsRun(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```(?:\n\n```text\n(.*?)```)?")
	for path, text := range pages(t) {
		for i, block := range blocks.FindAllStringSubmatch(text, -1) {
			t.Run(fmt.Sprint(filepath.Base(path), "#", i+1), func(t *testing.T) {
				t.Parallel()
				source := filepath.Join(t.TempDir(), "main.go")
				if err := os.WriteFile(source, []byte(block[1]), 0o600); err != nil {
					t.Fatal(err)
				}
				var complaints strings.Builder
				run := exec.CommandContext(t.Context(), "go", "run", source)
				run.Stderr = &complaints
				output, err := run.Output()
				if want := block[2]; err != nil || want != "" && string(output) != want {
					t.Errorf("%v\n%sgot:\n%swant:\n%s", err, &complaints, output, want)
				}
			})
		}
	}
}

func TestLinksResolve(t *testing.T) {
	links, punctuation := regexp.MustCompile(`\]\(([^)#:\s]*)(?:#([^)]+))?\)`), regexp.MustCompile(`[^\w\n #-]`)
	code := regexp.MustCompile("(?s)```.*?```")
	for path, text := range pages(t) {
		for _, link := range links.FindAllStringSubmatch(code.ReplaceAllString(text, ""), -1) {
			target, anchor := filepath.Join(filepath.Dir(path), link[1]), link[2]
			if link[1] == "" {
				target = path
			}
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if anchor != "" {
				page, _ := os.ReadFile(target)
				headings := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(string(page)), ""), " ", "-")
				if !strings.Contains(headings, "#-"+anchor+"\n") {
					t.Errorf("%s: %s has no heading %s", path, target, anchor)
				}
			}
		}
	}
}
