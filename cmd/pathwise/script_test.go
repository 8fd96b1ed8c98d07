package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"pathwise": main}) }

// Scripts find a copy of the examples folder at $EXAMPLES, and have these commands beside testscript's own.
var scriptCommands = map[string]func(*testscript.TestScript, bool, []string){
	"status":   wantStatus,
	"near":     wantNear,
	"samejson": wantSameJSON,
}

func TestScripts(t *testing.T) {
	examples, err := filepath.Abs("../../examples")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata/script", Cmds: scriptCommands, RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("EXAMPLES", filepath.Join(env.WorkDir, "examples"))
			return os.CopyFS(env.Getenv("EXAMPLES"), os.DirFS(examples))
		},
	})
}

// status N ARGS… runs pathwise and wants that exit status.
func wantStatus(ts *testscript.TestScript, _ bool, args []string) {
	got := 0
	var exit *exec.ExitError
	if err := ts.Exec("pathwise", args[1:]...); errors.As(err, &exit) {
		got = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(got) != args[0] {
		ts.Fatalf("exit status %d, want %s", got, args[0])
	}
}

func readJSON(ts *testscript.TestScript, file string) (document map[string]any) {
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(file)), &document))
	return document
}

// near FILE PATH WANT TOLERANCE looks up a number in a JSON file. The parts of PATH are joined by /, and each is a key, or
// for a list key=value,key=value. A TOLERANCE such as 4se counts in the se that stands beside the number.
func wantNear(ts *testscript.TestScript, negated bool, args []string) {
	var parent, value any = nil, readJSON(ts, args[0])
	for part := range strings.SplitSeq(args[1], "/") {
		parent, value = value, descend(value, part)
	}
	got, ok := value.(float64)
	want, err := strconv.ParseFloat(args[2], 64)
	ts.Check(err)
	tolerance, err := strconv.ParseFloat(strings.TrimSuffix(args[3], "se"), 64)
	ts.Check(err)
	if strings.HasSuffix(args[3], "se") {
		se, _ := descend(parent, "se").(float64)
		tolerance *= se
	}
	if !ok || math.Abs(got-want) <= tolerance == negated {
		ts.Fatalf("%s is %v; compared with %v ± %v", args[1], value, want, tolerance)
	}
}

func descend(value any, part string) any {
	if object, ok := value.(map[string]any); ok {
		return object[part]
	}
	list, _ := value.([]any)
items:
	for _, item := range list {
		for condition := range strings.SplitSeq(part, ",") {
			if key, want, _ := strings.Cut(condition, "="); fmt.Sprint(descend(item, key)) != want {
				continue items
			}
		}
		return item
	}
	return nil
}

// samejson A B wants two results to be equal, apart from what depends on the machine.
func wantSameJSON(ts *testscript.TestScript, negated bool, args []string) {
	a, b := readJSON(ts, args[0]), readJSON(ts, args[1])
	delete(a, "run")
	delete(b, "run")
	if reflect.DeepEqual(a, b) == negated {
		ts.Fatalf("%s against %s:\n%.2000v\n%.2000v", args[0], args[1], fmt.Sprint(a), fmt.Sprint(b))
	}
}
