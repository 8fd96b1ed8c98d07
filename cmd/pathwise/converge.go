package main

import (
	"math"
	"strings"

	"github.com/spf13/cobra"

	"pathwise.example/pathwise/bench"
	"pathwise.example/pathwise/engine/scheme"
	"pathwise.example/pathwise/internal/fault"
)

// convergeSpec is every setting that affects the numbers of a study of convergence.
type convergeSpec struct {
	modelSpec
	T1             number   `json:"t1"`
	Schemes        nameList `json:"schemes"`
	Steps          numbers  `json:"steps"`
	Dt             numbers  `json:"dt,omitzero"`
	ReferenceSteps count    `json:"reference_steps"`
	Paths          count    `json:"paths"`
	randomSpec
	Tolerance number `json:"tolerance,omitzero"`
}

// A convergence is one call of the verb converge.
type convergence struct {
	options
	convergeSpec
	check  bool
	result *bench.Result
}

func convergeCommand() *cobra.Command {
	var c convergence
	cmd := &cobra.Command{
		Use:   "converge MODEL",
		Short: "Measure the schemes' strong and weak orders, and what each accuracy costs",
		Long:  "Measure the schemes' strong and weak orders on shared Brownian paths, and what each accuracy costs.\n\n" + modelHelp(),
		Example: `  pathwise converge gbm -p a=0.5,sigma=0.5 --x0 1 --t1 1 --tolerance 1e-3 --plot orders.png
  pathwise converge rayleigh -p a=6,b=-1,sigma=1 --x0 2 --t1 1 --schemes euler,rao
  pathwise converge custom --drift '-x^3' --diffusion 1 --x0 10 --t1 1 --dt 0.1 --schemes euler,tamed,implicit`,
		RunE: c.run,
	}
	c.modelSpec.addFlags(cmd)
	flags := cmd.Flags()
	flags.Var(&c.T1, "t1", "the time `T` at which errors are measured")
	flags.Var(&c.Schemes, "schemes", "the schemes: "+strings.Join(schemeNames(), ", ")+" (default: all that apply, but exact)")
	flags.Var(&c.Steps, "steps", "the numbers of steps `N,N,...` (default: doubling from 4 to 1024, or on until the orders settle)")
	flags.Var(&c.Dt, "dt", "the step lengths `H,H,...`, in place of --steps")
	flags.Var(&c.ReferenceSteps, "reference-steps", "the steps of the Brownian path and the reference (default: 16 times the most steps)")
	flags.Var(&c.Paths, "paths", "the number of paths (default 20000; fewer for systems and for very many steps)")
	c.randomSpec.addFlags(cmd)
	flags.Var(&c.Tolerance, "tolerance", "name the cheapest scheme and step whose error is at most `E`")
	flags.BoolVar(&c.check, "check", false, "exit with status 1 if an order falls short of its scheme's claim")
	complete(cmd, "schemes", schemeNames()...)
	c.options.addFlags(cmd, "errors against step and against time")
	return cmd
}

func (c *convergence) run(cmd *cobra.Command, args []string) error {
	if err := c.loadSpec(cmd, &c.convergeSpec, &simulateSpec{}); err != nil {
		return err
	}
	if err := c.resolve(cmd, args, c.spec); err != nil {
		return err
	}
	end, err := c.begin()
	if err != nil {
		return err
	}
	defer end()
	if c.spec != "" && !cmd.Flags().Changed("reference-steps") && (cmd.Flags().Changed("steps") || cmd.Flags().Changed("dt")) {
		c.ReferenceSteps = 0 // the file's was chosen for its own steps
	}
	config, err := c.config()
	if err != nil {
		return err
	}
	if c.check && len(config.Steps) == 1 {
		return fault.Input("--check tests orders, and one step size gives none; give several, as in --steps 16,32,64,128")
	}
	bar := newProgress("paths")
	config.Workers, config.Kernel, config.Progress = c.workers.asInt(), c.kernel, bar.callback()
	c.result, err = bench.Converge(cmd.Context(), config)
	if bar.clear(); err != nil {
		return err
	}
	c.recordDefaults()
	if err := c.write(cmd, c.output()); err != nil {
		return err
	}
	for _, o := range c.result.Orders {
		if c.check && o.FallsShort() {
			return errCheckFailed
		}
	}
	return nil
}

func (s *convergeSpec) config() (c bench.Config, err error) {
	if c.Model, err = s.build(); err != nil {
		return c, err
	}
	switch {
	case s.T1.value == nil:
		return c, fault.Input("give the last time with --t1")
	case s.T1.orZero() <= s.T0:
		return c, fault.Input("t1 must be after t0; got %v and %v", s.T1.orZero(), s.T0)
	case s.Tolerance.value != nil && s.Tolerance.orZero() <= 0:
		return c, fault.Input("the tolerance must be above 0; got %v", s.Tolerance.orZero())
	}
	for _, name := range s.Schemes {
		named, err := scheme.Named(name)
		if err != nil {
			return c, err
		}
		c.Schemes = append(c.Schemes, named)
	}
	c.X0, c.T0, c.T1, c.ReferenceSteps = s.X0, s.T0, s.T1.orZero(), uint64(s.ReferenceSteps)
	c.Paths, c.Seed, c.Generator = uint64(s.Paths), uint64(s.Seed), s.RNG
	c.Steps, err = s.stepCounts()
	return c, err
}

func (s *convergeSpec) stepCounts() (counts []uint64, err error) {
	const huge = 1 << 62 // meets the limit's message
	if len(s.Steps) > 0 && len(s.Dt) > 0 {
		return nil, fault.Input("give steps or dt, not both")
	}
	for _, n := range s.Steps {
		if n < 1 || n != math.Trunc(n) {
			return nil, fault.Input("steps are whole numbers above 0; got %v (give step lengths with --dt)", n)
		}
		counts = append(counts, uint64(min(n, huge)))
	}
	for _, h := range s.Dt {
		span := s.T1.orZero() - s.T0
		n := math.Round(span / h)
		if !(n >= 1 && math.Abs(n*h-span) <= 1e-9*span) {
			return nil, fault.Input("dt must divide the span of %v into whole steps; got %v", span, h)
		}
		counts = append(counts, uint64(min(n, huge)))
	}
	return counts, nil
}

// recordDefaults writes what the study chose into the spec, so that the result reproduces it.
func (c *convergence) recordDefaults() {
	r := c.result
	c.Schemes, c.Steps, c.Dt, c.ReferenceSteps, c.Paths = r.Schemes, nil, nil, count(r.ReferenceSteps), count(r.Paths)
	for _, n := range r.Steps {
		c.Steps = append(c.Steps, float64(n))
	}
}
