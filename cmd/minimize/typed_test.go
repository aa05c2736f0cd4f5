package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// typedCase is a command line as people type it, and what it must give.
type typedCase struct {
	Name   string
	Args   []string
	Files  map[string]string
	Expect struct {
		Status, Message string
		F               *float64
		FTolerance      float64 `json:"f_tol"`
		X               map[string]float64
		XTolerance      float64 `json:"x_rtol"`
	}
}

type result struct {
	Status, Reason, Message string
	F                       float64
	X                       []float64
	Names                   []string
	Iterations              int
}

func TestTypedCases(t *testing.T) {
	files, err := filepath.Glob("testdata/*.jsonl")
	check(t, err)
	for _, file := range files {
		lines, err := os.ReadFile(file)
		check(t, err)
		for line := range strings.Lines(string(lines)) {
			var c typedCase
			check(t, json.Unmarshal([]byte(line), &c))
			t.Run(c.Name, c.run)
		}
	}
}

func (c typedCase) run(t *testing.T) {
	t.Parallel()
	command := exec.Command("minimize", append(c.Args, "--json")...)
	command.Dir = t.TempDir()
	for name, text := range c.Files {
		check(t, os.WriteFile(filepath.Join(command.Dir, name), []byte(text), 0o600))
	}
	out, err := command.Output()
	got, want := decode(t, out), c.Expect
	if got.Status != want.Status || !regexp.MustCompile("(?i)"+want.Message).MatchString(got.Message) {
		t.Fatalf("got %s: %s; want %s: %s", got.Status, got.Message, want.Status, want.Message)
	}
	if code := map[string]int{"converged": 0, "limit": 1, "unbounded": 1, "saddle": 1, "infeasible": 1, "error": 2}[want.Status]; exitCode(err) != code {
		t.Errorf("exit code %d, want %d", exitCode(err), code)
	}
	if want.F != nil && math.Abs(got.F-*want.F) > want.FTolerance {
		t.Errorf("f = %v, want %v", got.F, *want.F)
	}
	for name, x := range want.X {
		if i := slices.Index(got.Names, name); i < 0 || math.Abs(got.X[i]-x) > want.XTolerance*math.Abs(x) {
			t.Errorf("%v = %v, want %s = %v", got.Names, got.X, name, x)
		}
	}
}

// decode reads one result, which must meet the schema.
func decode(t *testing.T, out []byte) (r result) {
	t.Helper()
	check(t, validate("result", string(out)))
	check(t, json.Unmarshal(out, &r))
	return r
}
