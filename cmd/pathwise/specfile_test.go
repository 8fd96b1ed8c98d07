package main

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"pathwise.example/pathwise/engine"
	"pathwise.example/pathwise/internal/fault"
)

// planFrom reads a run file as simulate does, and plans its run.
func planFrom(t *testing.T, text []byte) (spec simulateSpec, err error) {
	o := options{spec: filepath.Join(t.TempDir(), "run.toml")}
	if err := os.WriteFile(o.spec, text, 0o644); err != nil {
		t.Fatal(err)
	}
	if err := o.loadSpec(simulateCommand(), &spec); err != nil || spec.Correlation.file+spec.Covariance.file+spec.Volatility.file != "" {
		return spec, err
	}
	if err := spec.resolve(simulateCommand(), nil, o.spec); err != nil {
		return spec, err
	}
	config, err := spec.config()
	if err == nil {
		_, err = engine.NewJob(config, 0, 1)
	}
	return spec, err
}

const smallRunFile = "model = 'gbm'\r\nx0 = '1:2'\r\nt1 = 1\r\npaths = 1e6\r\nfirst-path = 1_000\r\nat = 0.5\r\n[params]\r\na = 0\r\nsigma = [1, 2.5]\r\n"

func TestRunFilesAsWindowsSavesThem(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(smallRunFile)
	for _, text := range []string{smallRunFile, "\uFEFF" + smallRunFile, wide} {
		spec, err := planFrom(t, []byte(text))
		if err != nil || spec.Paths != 1e6 || spec.FirstPath != 1000 || spec.Params["sigma"][1] != 2.5 || spec.X0[1] != 2 || spec.At[0] != 0.5 {
			t.Errorf("%.20q: %+v, %v", text, spec, err)
		}
	}
}

func FuzzRunFile(f *testing.F) {
	heston, err := os.ReadFile("../../examples/heston.toml")
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{smallRunFile, string(heston), `{"spec": {"model": "ou", "params": {"a": null}, "components": [null], "at": [null]}}`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		if _, err := planFrom(t, text); err != nil && !errors.Is(err, fault.ErrInput) {
			t.Errorf("not marked as bad input: %v", err)
		}
	})
}
