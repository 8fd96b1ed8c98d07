package fault

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
)

func TestInputSurvivesWrapping(t *testing.T) {
	err := fmt.Errorf("outer: %w", Input("inner: %w", io.EOF))
	if !errors.Is(err, ErrInput) || !errors.Is(err, io.EOF) || errors.Is(errors.Unwrap(errors.Unwrap(err)), ErrInput) {
		t.Fatalf("%v lost its kind or its cause", err)
	}
}

func TestUnknownSuggestsOnlyNearNames(t *testing.T) {
	known := []string{"rayleigh", "gbm", "sigma", "a"}
	for name, want := range map[string]string{"raleigh": "rayleigh", "gmb": "gbm", "Sigma": "sigma", "A": "a", "heston": "", "q": ""} {
		message := Unknown("model", name, known).Error()
		if want == "" && strings.Contains(message, "did you mean") || want != "" && !strings.Contains(message, `mean "`+want) {
			t.Errorf("%s: want the suggestion %q in: %s", name, want, message)
		}
	}
}
