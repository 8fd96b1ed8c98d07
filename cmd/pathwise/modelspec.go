package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/internal/series"
	"pathwise.example/pathwise/model"
)

// modelSpec is the settings that say which process starts where.
type modelSpec struct {
	Model  string  `json:"model"`
	Params params  `json:"params,omitzero"`
	X0     vector  `json:"x0"`
	T0     float64 `json:"t0"`

	Drift      string          `json:"drift,omitzero"`
	Diffusion  string          `json:"diffusion,omitzero"`
	Mean       string          `json:"mean,omitzero"`
	Variance   string          `json:"variance,omitzero"`
	Domain     string          `json:"domain,omitzero"`
	Calculus   string          `json:"calculus,omitzero"`
	Components []componentSpec `json:"components,omitzero"`

	Correlation matrixSpec `json:"correlation,omitzero"`
	Covariance  matrixSpec `json:"covariance,omitzero"`
	Volatility  matrixSpec `json:"volatility,omitzero"`
}

// componentSpec is one line of a system in a run file.
type componentSpec struct {
	Name      string      `json:"name"`
	X0        number      `json:"x0,omitzero"`
	Drift     formulaText `json:"drift"`
	Diffusion formulaRow  `json:"diffusion"`
	Domain    string      `json:"domain,omitzero"`
	Mean      formulaText `json:"mean,omitzero"`
	Variance  formulaText `json:"variance,omitzero"`
}

// formulaText takes a bare number for a formula too.
type formulaText string

func (f *formulaText) UnmarshalJSON(data []byte) error {
	*f = formulaText(textOf(data))
	return nil
}

// formulaRow is one formula, for a noise of the component's own, or a row of the diffusion matrix.
type formulaRow struct {
	own formulaText
	row []formulaText
}

func (f *formulaRow) UnmarshalJSON(data []byte) error {
	if data[0] == '[' {
		return json.Unmarshal(data, &f.row)
	}
	return f.own.UnmarshalJSON(data)
}

func (f formulaRow) MarshalJSON() ([]byte, error) {
	if f.row != nil {
		return json.Marshal(f.row)
	}
	return json.Marshal(f.own)
}

// matrixSpec is a number, a file, or a matrix written out. A result holds a file's matrix, and not its name.
type matrixSpec struct {
	decay      number
	file       string
	inRunFile  bool
	writtenOut [][]float64
}

func (m *matrixSpec) Set(text string) error {
	*m = matrixSpec{file: text}
	if x, err := parseNumber(text); err == nil {
		*m = matrixSpec{decay: given(x)}
	}
	return nil
}

func (m *matrixSpec) UnmarshalJSON(data []byte) error {
	if data[0] == '[' {
		return decodeStrictly(data, &m.writtenOut)
	}
	err := m.Set(textOf(data))
	m.inRunFile = true
	return err
}

func (m matrixSpec) MarshalJSON() ([]byte, error) {
	if m.decay.value != nil {
		return m.decay.MarshalJSON()
	}
	return json.Marshal(m.writtenOut)
}

func (m *matrixSpec) String() string { return m.file }
func (*matrixSpec) Type() string     { return "FILE" }

// read loads the file. One that a run file names is found from that file's folder.
func (m *matrixSpec) read(cmd *cobra.Command, runFile string) (err error) {
	if m.file == "" {
		return nil
	}
	if m.inRunFile && !filepath.IsAbs(m.file) {
		m.file = filepath.Join(filepath.Dir(runFile), m.file)
	}
	if err := protect(cmd, "matrix", m.file); err != nil {
		return err
	}
	m.writtenOut, err = series.ReadMatrix(m.file)
	m.file = ""
	return err
}

func modelNames() (names []string) {
	for _, info := range model.Builtins() {
		names = append(names, info.Name)
	}
	return append(names, "custom")
}

// modelHelp lists the models for a verb's help.
func modelHelp() string {
	var help strings.Builder
	help.WriteString("Models:\n")
	for _, info := range model.Builtins() {
		fmt.Fprintf(&help, "  %-10s %s\n", info.Name, info.Equation)
	}
	return help.String() + "  custom     dX = --drift dt + --diffusion dW, or a system from a run file"
}

// addFlags adds the model's flags, and has the verb take the model as its argument.
func (s *modelSpec) addFlags(cmd *cobra.Command) {
	cmd.Args, cmd.ValidArgsFunction = cobra.MaximumNArgs(1), cobra.FixedCompletions(modelNames(), cobra.ShellCompDirectiveNoFileComp)
	flags := cmd.Flags()
	flags.VarP(&s.Params, "param", "p", "parameters; a vector such as a=0.08:0.09 makes cohorts")
	flags.Var(&s.X0, "x0", "the starting value, or one per component")
	flags.Float64Var(&s.T0, "t0", 0, "the starting time `T`")
	flags.StringVar(&s.Drift, "drift", "", "custom: the drift, a `FORMULA` in x, t and the parameters")
	flags.StringVar(&s.Diffusion, "diffusion", "", "custom: the diffusion, a `FORMULA`")
	flags.StringVar(&s.Calculus, "calculus", "", "custom: `NAME` of the calculus, ito (the default) or stratonovich")
	flags.StringVar(&s.Domain, "domain", "", "custom: where x lives, as `LOW:HIGH`; leave out a side that has no bound")
	flags.StringVar(&s.Mean, "mean", "", "custom: a closed-form mean to check, a `FORMULA` in t, t0, x0 and the parameters")
	flags.StringVar(&s.Variance, "variance", "", "custom: a closed-form variance to check, a `FORMULA`")
	flags.Var(&s.Correlation, "correlation", "the noises' correlation, `RHO|FILE`: rho^|i-j|, or a matrix")
	flags.Var(&s.Covariance, "covariance", "cohorts: the noises' covariance matrix, in place of sigma")
	flags.Var(&s.Volatility, "volatility", "cohorts: the volatility matrix, in place of sigma")
	complete(cmd, "calculus", "ito", "stratonovich")
}

// resolve takes the model's name from the arguments, and reads the matrix files, so that the spec stands alone.
func (s *modelSpec) resolve(cmd *cobra.Command, args []string, runFile string) error {
	if len(args) > 0 {
		s.Model = args[0]
	}
	if s.Model == "" && (s.Drift != "" || s.Components != nil) {
		s.Model = "custom"
	}
	if s.Model == "" {
		return fault.Input("name a model: %s", strings.Join(modelNames(), ", "))
	}
	if s.X0 == nil {
		for _, c := range s.Components {
			if c.X0.value == nil {
				return fault.Input("component %s has no x0", c.Name)
			}
			s.X0 = append(s.X0, *c.X0.value)
		}
	}
	return cmp.Or(s.Correlation.read(cmd, runFile), s.Covariance.read(cmd, runFile), s.Volatility.read(cmd, runFile))
}

// title names the model and its parameters in one line.
func (s *modelSpec) title() string {
	const longest = 70
	title := strings.TrimSpace(s.Model + " " + strings.ReplaceAll(s.Params.String(), ",", ", "))
	if s.Drift != "" {
		title = strings.TrimSpace(fmt.Sprintf("dx = (%s) dt + (%s) dW %s", s.Drift, s.Diffusion, strings.TrimPrefix(title, "custom")))
	}
	if runes := []rune(title); len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return title
}
