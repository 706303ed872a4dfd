package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/folk-synth/folk/internal/textfile"
)

// A task is a row of tasks.tsv, with its examples.
type task struct {
	name      string
	sorts     []string // of the arguments, and then of the result
	libraries []string // the sorts and helpers that the function may use
	items     string   // the sort of what lists and trees hold

	largestNumber, longestList, mostNodes int

	examples [][]json.RawMessage
}

func readTasks(directory string) ([]task, error) {
	table, err := textfile.ReadFile(filepath.Join(directory, "tasks.tsv"))
	if err != nil {
		return nil, err
	}
	data, err := textfile.ReadFile(filepath.Join(directory, "examples.json"))
	if err != nil {
		return nil, err
	}
	var examples map[string][][]json.RawMessage
	err = json.Unmarshal([]byte(data), &examples)
	if err != nil {
		return nil, fmt.Errorf("examples.json: %w", err)
	}
	var tasks []task
	for i, line := range strings.Split(table, "\n") {
		if i == 0 || strings.TrimSpace(line) == "" {
			continue
		}
		t, err := parseTask(strings.Split(strings.TrimSpace(line), "\t"))
		if err != nil {
			return nil, fmt.Errorf("tasks.tsv, line %d: %w", i+1, err)
		}
		t.examples = examples[t.name]
		if len(t.examples) == 0 {
			return nil, fmt.Errorf("examples.json has no examples of %q", t.name)
		}
		tasks = append(tasks, t)
	}
	if len(tasks) == 0 {
		return nil, errors.New("tasks.tsv has no task below its header")
	}
	return tasks, nil
}

func parseTask(fields []string) (task, error) {
	const columns = 7 // any further ones are comments
	if len(fields) < columns {
		return task{}, fmt.Errorf("there are %d columns, and not %d", len(fields), columns)
	}
	t := task{name: fields[0], sorts: strings.Fields(fields[1]), libraries: strings.Fields(fields[2]), items: fields[3]}
	if len(t.sorts) == 0 {
		return task{}, errors.New("the result has no sort")
	}
	for i, bound := range []*int{&t.largestNumber, &t.longestList, &t.mostNodes} {
		n, err := strconv.Atoi(fields[4+i])
		if err != nil {
			return task{}, err
		}
		*bound = n
	}
	return t, nil
}
