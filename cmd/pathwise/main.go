// Command pathwise simulates stochastic differential equations, checks the results against closed forms,
// and measures integrators and estimators. Run `pathwise help` for its verbs.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"pathwise.example/pathwise/internal/fault"
)

const (
	exitCheckFailed = 1
	exitBadInput    = 2
	exitFailure     = 3
	exitInterrupted = 130
)

var errCheckFailed = errors.New("the check failed")

func verbs() []*cobra.Command {
	return []*cobra.Command{
		simulateCommand(),
		theoryCommand(),
		validateCommand(),
		convergeCommand(),
		benchCommand(),
		fitCommand(),
		studyCommand(),
		mergeCommand(),
		statusCommand(),
		listCommand(),
	}
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:]))
}

func run(ctx context.Context, args []string) int {
	cobra.EnableCommandSorting = false
	started := false
	root := &cobra.Command{
		Use:   "pathwise",
		Short: "Monte Carlo for stochastic differential equations, with error bars and a verdict",
		Example: `  pathwise simulate gbm -p a=0.05,sigma=0.2 --x0 100 --t1 1
  pathwise help simulate`,
		Version:       version(),
		SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			started = true
			return checkOutputs(cmd)
		},
	}
	root.AddCommand(verbs()...)
	root.SetFlagErrorFunc(explainFlag)
	root.SetArgs(args)
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	status := exitFailure
	switch {
	case ctx.Err() != nil:
		if status = exitInterrupted; err == context.Canceled {
			err = errors.New("interrupted")
		}
	case errors.Is(err, errCheckFailed):
		status = exitCheckFailed
	case errors.Is(err, fault.ErrInput) || !started:
		status = exitBadInput
	}
	fmt.Fprintln(os.Stderr, "pathwise:", strings.TrimSpace(err.Error()))
	return status
}

func explainFlag(cmd *cobra.Command, err error) error {
	var unknown *pflag.NotExistError
	if !errors.As(err, &unknown) || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
	if near := fault.Nearest(unknown.GetSpecifiedName(), names); near != "" {
		return fmt.Errorf("%w; did you mean --%s?", err, near)
	}
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}

// version is that of the module which was installed, or else of this source tree.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") && !strings.HasPrefix(info.Main.Version, "v0.0.0-") {
		return info.Main.Version[1:]
	}
	return "0.1.0"
}
