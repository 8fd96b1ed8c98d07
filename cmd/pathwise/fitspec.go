package main

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"pathwise.example/pathwise/estimate"
	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model"
)

// fitSpec is every setting that affects the numbers of a fit.
type fitSpec struct {
	Model string `json:"model"`
	dataSpec

	Method    string `json:"method"`
	Optimizer string `json:"optimizer"`
	Fix       params `json:"fix,omitzero"`
	Level     number `json:"level,omitzero"`
	Forecast  whole  `json:"forecast,omitzero"`
	Last      count  `json:"last,omitzero"`
	Bootstrap count  `json:"bootstrap,omitzero"`
	randomSpec

	Params    params `json:"params,omitzero"`
	Drift     string `json:"drift,omitzero"`
	Diffusion string `json:"diffusion,omitzero"`
	Calculus  string `json:"calculus,omitzero"`
	Domain    string `json:"domain,omitzero"`
}

// dataSpec is the settings that say which series to read, and how.
type dataSpec struct {
	File      string       `json:"file"`
	Time      numberOrText `json:"time,omitzero"`
	Value     numberOrText `json:"value,omitzero"`
	Until     numberOrText `json:"until,omitzero"`
	Origin    numberOrText `json:"origin,omitzero"`
	Dt        number       `json:"dt,omitzero"`
	T0        number       `json:"t0,omitzero"`
	Sheet     numberOrText `json:"sheet,omitzero"`
	Decimal   string       `json:"decimal,omitzero"`
	DateOrder string       `json:"date_order,omitzero"`
	Encoding  string       `json:"encoding,omitzero"`
}

// numberOrText is a column or a time: a run file may write it with or without quotes.
type numberOrText = formulaText

func fitTargets() []string { return append(modelNames(), "all") }

func (s *fitSpec) addFlags(cmd *cobra.Command) {
	cmd.Args = cobra.MaximumNArgs(2)
	cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) == 0 {
			return fitTargets(), cobra.ShellCompDirectiveNoFileComp
		}
		return nil, cobra.ShellCompDirectiveDefault
	}
	flags := cmd.Flags()
	flags.StringVar(&s.Method, "method", "", "`NAME` of the estimator: mle, euler, qv, ce or ce-corrected (default mle; euler for custom)")
	flags.StringVar(&s.Optimizer, "optimizer", "auto", "`NAME` of the search: auto, sa (annealing) or vns (neighbourhood search)")
	flags.Var(&s.Fix, "fix", "hold parameters at these values")
	flags.Var(&s.Level, "level", "the coverage `P` of intervals and bounds (default: 95%, as 1.96 standard deviations)")
	flags.Var(&s.Forecast, "forecast", "forecast `N` steps beyond the file's last row")
	flags.Var(&s.Last, "last", "give only the last `N` rows of the trend")
	flags.Var(&s.Bootstrap, "bootstrap", "refit `N` series simulated from the fit, for its bias, corrected estimates and intervals")
	s.randomSpec.addFlags(cmd)
	s.dataSpec.addFlags(cmd)
	flags.StringVar(&s.Drift, "drift", "", "custom: the drift, a `FORMULA` in x, t and the parameters")
	flags.StringVar(&s.Diffusion, "diffusion", "", "custom: the diffusion, a `FORMULA`")
	flags.VarP(&s.Params, "param", "p", "custom: the parameters, with the values from which the search starts")
	flags.StringVar(&s.Calculus, "calculus", "", "custom: `NAME` of the calculus, ito (the default) or stratonovich")
	flags.StringVar(&s.Domain, "domain", "", "custom: where x lives, as `LOW:HIGH`; leave out a side that has no bound")
	complete(cmd, "method", "mle", "euler", "qv", "ce", "ce-corrected")
	complete(cmd, "optimizer", "auto", "sa", "vns")
	complete(cmd, "calculus", "ito", "stratonovich")
}

func (s *dataSpec) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar((*string)(&s.Until), "until", "", "the last time `T` to fit, as the file has it; later rows are held out")
	flags.StringVar((*string)(&s.Origin), "origin", "", "subtract `T` from the times before the model sees them (default 0)")
	flags.StringVar((*string)(&s.Time), "time", "", "the `COLUMN` of times, by name or number")
	flags.StringVar((*string)(&s.Value), "value", "", "the `COLUMN` of values; with years across the columns, the row's label")
	flags.Var(&s.Dt, "dt", "the time `H` between rows, in place of a column of times")
	flags.Var(&s.T0, "t0", "the first row's time `T`, with --dt (default 0)")
	flags.StringVar((*string)(&s.Sheet), "sheet", "", "`NAME` of the worksheet")
	flags.StringVar(&s.Decimal, "decimal", "", "the decimal `MARK`, point or comma, where the file leaves it open")
	flags.StringVar(&s.DateOrder, "date-order", "", "`ORDER` of day and month, dmy or mdy, where the file leaves it open")
	flags.StringVar(&s.Encoding, "encoding", "", "`NAME` of the code page of text that is not Unicode (default windows-1252)")
	complete(cmd, "decimal", "point", "comma")
	complete(cmd, "date-order", "dmy", "mdy")
}

// resolve takes the model and the file from the arguments, and returns the path to read. A file that a run file names
// is sought in that file's folder, and then in the current one, where an earlier result found it.
func (s *fitSpec) resolve(args []string, runFile string) (path string, err error) {
	if len(args) == 2 || len(args) == 1 && slices.Contains(fitTargets(), args[0]) {
		s.Model, args = args[0], args[1:]
	}
	if s.Model == "" && s.Drift != "" {
		s.Model = "custom"
	}
	switch {
	case s.Model == "":
		return "", fault.Input("name a model and then a file; the models are %s", strings.Join(fitTargets(), ", "))
	case !slices.Contains(fitTargets(), s.Model):
		return "", fault.Unknown("model", s.Model, fitTargets())
	case len(args) > 0:
		s.File = args[0]
		return s.File, nil
	case s.File == "":
		return "", fault.Input("name the file that holds the series, or - for standard input")
	}
	beside := filepath.Join(filepath.Dir(runFile), s.File)
	if _, err := os.Stat(beside); err == nil && !filepath.IsAbs(s.File) {
		return beside, nil
	}
	return s.File, nil
}

// config turns a resolved spec into the estimator's.
func (s *fitSpec) config() (c estimate.Config, err error) {
	c = estimate.Config{Method: estimate.Method(s.Method), Optimizer: estimate.Optimizer(s.Optimizer), Seed: uint64(s.Seed), Level: s.Level.orZero()}
	if c.Fix, err = s.Fix.single("--fix"); err != nil {
		return c, err
	}
	switch {
	case s.Level.value != nil && c.Level == 0:
		return c, fault.Input("the level must lie between 0 and 1, as 0.95 does, not at 0")
	case s.Bootstrap == 1:
		return c, fault.Input("a bootstrap needs at least 2 replicates, and 1000 is usual")
	case s.Forecast > mostForecasts:
		return c, fault.Input("a forecast may have at most %s", counted(mostForecasts, "step"))
	case s.Model == "custom":
		start := params{}
		maps.Copy(start, s.Params)
		maps.Copy(start, s.Fix)
		process := s.process(s.Model, start)
		if c.Custom, err = process.buildCustom(model.Noise{}); err != nil && s.Params == nil {
			err = fault.Input("%w\neach free parameter needs a starting value, such as -p a=0.1,sigma=1", err)
		}
	case s.Drift+s.Diffusion+s.Calculus+s.Domain != "":
		return c, fault.Input("drift, diffusion, calculus and domain belong to the model custom, not to %s", s.Model)
	case s.Params != nil:
		return c, fault.Input("-p gives a custom model's starting values, and %s needs none; to hold a parameter, use --fix", s.Model)
	case s.Model != "all":
		c.Model = s.Model
	}
	return c, err
}

// process describes the named model at the given values, as simulate would.
func (s *fitSpec) process(name string, values params) modelSpec {
	return modelSpec{Model: name, Params: values, Drift: s.Drift, Diffusion: s.Diffusion, Calculus: s.Calculus, Domain: s.Domain}
}
