package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

// Each answer is read before the next commands are sent, as a teacher does.
func TestInteractive(t *testing.T) {
	c, err := parseFlags([]string{"-json", "-interactive"}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	stdin, commands := io.Pipe()
	answers, stdout := io.Pipe()
	c.stdin = stdin
	status := make(chan int)
	go func() { status <- run(c, time.Now(), stdout, io.Discard) }()
	lines := json.NewDecoder(bufio.NewReader(answers))
	for _, round := range []struct{ send, want string }{
		{"(separate)", "error"},
		{"(sort s) (relation p s) (model + ((a s)) (p a)) (separate)", "found 1"},
		{"(model - ((a s))) (separate)", "found 3"},
		{"(model - ((a t))) (nonsense) (separate)", "error error found 3"},
		{"(separate now)", "error"},
		{"(model + ((a s))) (separate)", "unrealizable"},
	} {
		go func() { _, _ = fmt.Fprintln(commands, round.send) }()
		var got []string
		for final := false; !final; {
			var l struct {
				Final  bool
				Status string
				Size   int
			}
			if err := lines.Decode(&l); err != nil {
				t.Fatal(err)
			}
			final = l.Final
			if final || l.Status == "error" {
				got = append(got, strings.TrimSuffix(fmt.Sprint(l.Status, " ", l.Size), " 0"))
			}
		}
		if strings.Join(got, " ") != round.want {
			t.Errorf("%s: got %q, want %q", round.send, got, round.want)
		}
	}
	_ = commands.Close()
	if got := <-status; got != exitSettled {
		t.Errorf("the exit status is %d", got)
	}
}

func TestInteractiveInPlainText(t *testing.T) {
	c, _ := parseFlags([]string{"-interactive"}, io.Discard)
	c.stdin = strings.NewReader("(sort s)\n(model + ((a t)))\n(model - ((a s)))\n(separate)\n")
	var out strings.Builder
	status := run(c, time.Now(), &out, io.Discard)
	if status != exitSettled || !strings.HasPrefix(out.String(), "error: 2:") || !strings.HasSuffix(out.String(), "false\nsize 1, minimal\n") {
		t.Errorf("got status %d and:\n%s", status, &out)
	}
	if _, err := parseFlags([]string{"-interactive", figure1}, io.Discard); err == nil {
		t.Error("a path was accepted")
	}
}
