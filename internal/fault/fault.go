// Package fault marks the errors that a user's input caused, so that the command can give them their own exit status.
package fault

import (
	"errors"
	"fmt"
)

// ErrInput matches, through errors.Is, every error made by Input.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// Input formats an error as fmt.Errorf does, and marks it as caused by the user's input.
func Input(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}
