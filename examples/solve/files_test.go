package main

import (
	"regexp"
	"strings"
	"testing"
)

func TestInputsOfEveryKind(t *testing.T) {
	const trains = "problems/trains"
	red := write(t, "red.fol", "(sort s) (relation \x1b[31m\u009b) (model + ((a s)) (\x1b[31m\u009b)) (model - ((a s)))")
	stating := func(options string) string {
		return write(t, "p.json", `{"version": 1, "task": "separate", "signature": {"sorts": ["s"]}, "grammar": ["S ::= true | false"],
			"options": {`+options+`}, "background": {"domain": {"s": ["a"]}},
			"examples": [{"name": "\u001b[2J", "label": true}, {"label": false}]}`)
	}
	for _, c := range []struct {
		args []string
		want string
	}{
		{[]string{"-dot", write(t, "out.dot", ""), trains}, `^hasCar some \(.*tonnes some xsd:decimal\[>= 20\].*\)\nsize 7, minimal\n$`},
		{[]string{"-json", trains}, `"final":true,"status":"found","concept":"<http://example.org/trains#hasCar> some `},
		{[]string{"-fragment", "ALC", trains}, `^unrealizable: `},
		{[]string{"-fragment", "alc", "-penalty", "1", trains}, `wrong at a penalty of 1, cost 4, minimal`},
		{[]string{"-fragment", "universal", trains}, `unknown fragment "universal"; those of concepts are el, `},
		{[]string{"-timeout", "1ns", trains}, `^unknown: the time limit`},
		{[]string{"-fragment", "universal", "-vars", "2", write(t, "c.fol", counting)}, `^unrealizable: `},
		{[]string{red}, `^"\\x1b\[31m\\u009b"\nsize 1`},
		{[]string{"-json", red}, `"formula":"'\\u001b\[31m\\u009b'"`},
		{[]string{stating("")}, `conflict: \\u001b\[2J, #1`},
		{[]string{stating(`"penalty": 5`)}, `penalty of 5`},
		{[]string{"-tolerate", "1", stating(`"penalty": 5`)}, `size 1, minimal`},
		{[]string{stating(`"timeout": "1ns"`)}, `^unknown: the time limit`},
		{[]string{"-timeout", "1m", stating(`"timeout": "1ns"`)}, `^unrealizable`},
	} {
		_, stdout, stderr := command(c.args...)
		if output := stdout + stderr; !regexp.MustCompile(c.want).MatchString(output) || strings.ContainsAny(output, "\x1b\u009b") {
			t.Errorf("%q: %q", c.args, output)
		}
	}
}
