package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var (
	shellBlock = regexp.MustCompile("(?ms)^```sh\n(.*?)^```")
	textBlock  = regexp.MustCompile("(?ms)^```text\n(.*?)^```")
	localLink  = regexp.MustCompile(`\]\(([^)#:]+)(#[^)]*)?\)`)
)

func pages(t *testing.T) map[string]string {
	files, _ := filepath.Glob("../../docs/*.md")
	texts := map[string]string{}
	for _, file := range append(files, "../../README.md") {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		texts[file] = string(text)
	}
	return texts
}

// inScratch runs a shell script in a new folder that holds a copy of the examples. TestMain has put pathwise on the PATH.
func inScratch(t *testing.T, script string) string {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("no shell")
	}
	folder := t.TempDir()
	if err := os.CopyFS(filepath.Join(folder, "examples"), os.DirFS("../../examples")); err != nil {
		t.Fatal(err)
	}
	shell := exec.CommandContext(t.Context(), "sh", "-exc", script)
	shell.Dir = folder
	printed, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v:\n%s", err, printed[max(0, len(printed)-3000):])
	}
	return string(printed)
}

// The blocks that call the go command need a checkout; .ci/install runs those.
func TestEveryCommandInTheDocsRuns(t *testing.T) {
	for file, text := range pages(t) {
		var script strings.Builder
		for _, block := range shellBlock.FindAllStringSubmatch(text, -1) {
			if commands := strings.ReplaceAll(block[1], "go run ./cmd/pathwise ", "pathwise "); !strings.HasPrefix(commands, "go ") {
				script.WriteString(commands)
			}
		}
		if script.Len() > 0 {
			t.Run(filepath.Base(file), func(t *testing.T) {
				t.Parallel()
				if printed := inScratch(t, script.String()); filepath.Base(file) == "README.md" {
					checkSamples(t, text, printed)
				}
			})
		}
	}
}

// checkSamples wants each line of a page's sample output among the printed ones, whatever its spacing.
func checkSamples(t *testing.T, page, printed string) {
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	for _, block := range textBlock.FindAllStringSubmatch(page, -1) {
		for line := range strings.Lines(block[1]) {
			if !strings.Contains(squeeze(printed), squeeze(line)) {
				t.Errorf("no command printed %q", line)
			}
		}
	}
}

func TestEveryLinkInTheDocsLeadsSomewhere(t *testing.T) {
	for file, text := range pages(t) {
		for _, link := range localLink.FindAllStringSubmatch(text, -1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(file), link[1])); err != nil {
				t.Errorf("%s: %v", file, err)
			}
		}
	}
}

func TestThePapersSimulationsPassTheirChecks(t *testing.T) {
	for _, name := range []string{"rayleigh-women", "rayleigh-men", "brody", "weibull", "gompertz", "mortality"} {
		if printed := inScratch(t, "pathwise simulate --check --paths 5e4 --spec examples/"+name+".toml"); !strings.Contains(printed, "verdict: pass") {
			t.Errorf("%s:\n%s", name, printed)
		}
	}
}

func TestValidatePasses(t *testing.T) {
	if printed := inScratch(t, "pathwise validate"); !strings.Contains(printed, "verdict: pass") || strings.Contains(printed, "warning") {
		t.Error(printed)
	}
}
