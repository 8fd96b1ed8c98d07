// Package estimate fits one-dimensional diffusion models to observed series.
//
// [Fit] is the entry point. It is deterministic, keeps no state, and may be called from many goroutines.
// [Result.Trend] and [Measure] compare a fit with the data, and [Rank] fits every built-in model.
package estimate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model"
)

// Method names an estimator.
type Method string

// The estimators. The last three take the drift from the likelihood of a continuous
// record, and differ in their sigma. They exist for rayleigh and gompertz.
const (
	MLE         Method = "mle"          // maximum likelihood with the exact transition law
	Euler       Method = "euler"        // pseudo-likelihood with Euler's normal transition, for any model
	QV          Method = "qv"           // sigma from quadratic variation
	CE          Method = "ce"           // Chesney and Elliott's sigma as published, which is not consistent
	CECorrected Method = "ce-corrected" // the same, scaled to be consistent
)

// Optimizer names a way to search for the maximum. Each ends with Newton's method, which also gives the standard errors.
type Optimizer string

// The optimisers.
const (
	Auto          Optimizer = "auto" // a closed form where there is one; otherwise a scan, then local search
	Annealing     Optimizer = "sa"   // simulated annealing
	Neighbourhood Optimizer = "vns"  // variable neighbourhood search, with annealing inside it
)

// Status says how far a fit can be trusted. Result.Notes gives the reason.
type Status string

// The statuses.
const (
	Converged     Status = "converged"      // a closed form, or a maximum inside the domain
	Boundary      Status = "boundary"       // the likelihood is highest at the edge of the domain
	NotIdentified Status = "not-identified" // very different parameters fit about as well
	NotConverged  Status = "not-converged"  // the search ended short of a maximum
	Fixed         Status = "fixed"          // every parameter was held, so nothing was estimated
)

// Config says what to fit, and how. Either Model or Custom is required.
type Config struct {
	Model     string       // the name of a built-in model
	Custom    *model.Model // a model made by model.Custom; the search starts from its parameters
	Method    Method       // MLE by default, or Euler for a custom model
	Optimizer Optimizer    // Auto by default
	Fix       model.Params // parameters held at these values
	Seed      uint64       // for Annealing and Neighbourhood

	// Level is the coverage of intervals and of the trend's bounds. Zero gives the customary
	// 95% of 1.96 standard deviations, which to six digits is 0.950004.
	Level float64
}

// Parameter is one estimate. SE, Lower and Upper are NaN where they have no meaning, as for a parameter that is held or on a boundary.
type Parameter struct {
	Name         string
	Value, SE    float64
	Lower, Upper float64
	Fixed        bool
}

// Result is a fitted model.
type Result struct {
	Model       *model.Model // nil if the estimates lie outside the model's domain
	Method      Method
	Parameters  []Parameter
	LogLik      float64 // of the values after the first; exact, except for Euler
	AIC, BIC    float64
	Transitions int // the number of observations less one
	Status      Status
	Notes       []string // warnings, and the reason for any status other than Converged or Fixed

	z float64 // the normal quantile of the level
}

// Parameter returns the estimate with the given name, and whether there is one.
func (r *Result) Parameter(name string) (Parameter, bool) {
	i := slices.IndexFunc(r.Parameters, func(p Parameter) bool { return p.Name == name })
	if i < 0 {
		return Parameter{}, false
	}
	return r.Parameters[i], true
}

// Fit estimates a model's parameters from a series, which it neither changes nor keeps. It returns an error if the
// model cannot have produced the series, or if the series is too short or has no noise. A doubtful fit is no error: see Status.
func Fit(ctx context.Context, s Series, c Config) (*Result, error) {
	p, err := newProblem(s, c)
	if err != nil {
		return nil, err
	}
	var r *Result
	if p.Model == "mortality" && p.held.isFree(mortalityBeta) {
		r, err = p.fitEachPower(ctx)
	} else {
		r, err = p.fit(ctx)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r, err
}

// problem is a checked request. Parameter vectors, named theta, follow the order of names.
type problem struct {
	Series
	Config
	names []string
	held  held
}

// held has the value of each fixed parameter, and NaN for each free one.
type held []float64

func (h held) isFree(i int) bool { return math.IsNaN(h[i]) }

// or returns parameter i's fixed value if it has one, and free if not.
func (h held) or(i int, free float64) float64 {
	if h.isFree(i) {
		return free
	}
	return h[i]
}

func (h held) free() []int {
	indices := make([]int, 0, len(h))
	for i := range h {
		if h.isFree(i) {
			indices = append(indices, i)
		}
	}
	return indices
}

func newProblem(s Series, c Config) (*problem, error) {
	p := &problem{Series: s, Config: c}
	if err := p.findNames(); err != nil {
		return nil, err
	}
	if err := p.checkSettings(); err != nil {
		return nil, err
	}
	p.held = slices.Repeat(held{math.NaN()}, len(p.names))
	for _, name := range sortedNames(c.Fix) {
		i := slices.Index(p.names, name)
		if i < 0 {
			return nil, fault.Unknown("parameter", name, p.names)
		}
		if p.held[i] = c.Fix[name]; !isFinite(p.held[i]) {
			return nil, fault.Input("%s cannot be fixed at %v", name, p.held[i])
		}
	}
	return p, s.checkFittable(len(p.names) - len(c.Fix))
}

func (p *problem) findNames() error {
	const mostParameters = 50
	if p.Custom == nil {
		var known []string
		for _, info := range model.Builtins() {
			if info.Name == p.Model {
				p.names = info.Params
				return nil
			}
			known = append(known, info.Name)
		}
		return fault.Unknown("model", p.Model, known)
	}
	if p.Model != "" && p.Model != "custom" {
		return fault.Input("give either the built-in model %q or a custom one, not both", p.Model)
	}
	if n := len(p.Custom.Components()); n != 1 {
		return fault.Input("only one-dimensional models can be fitted, and this one has %d components", n)
	}
	if p.Model, p.names = "custom", sortedNames(p.Custom.Params()); len(p.names) > mostParameters {
		return fault.Input("a fit may have at most %d parameters, not %d", mostParameters, len(p.names))
	}
	return nil
}

func (p *problem) checkSettings() error {
	switch {
	case p.Method == "" && p.Custom != nil:
		p.Method = Euler
	case p.Method == "":
		p.Method = MLE
	case p.Method == MLE && p.Custom != nil:
		return fault.Input("a custom model has no exact likelihood; use the method euler")
	case p.Method.isContinuous() && p.Model != "rayleigh" && p.Model != "gompertz":
		return fault.Input("the method %s exists for rayleigh and gompertz, not for %s", p.Method, p.Model)
	case p.Method != MLE && p.Method != Euler && !p.Method.isContinuous():
		return fault.Unknown("method", string(p.Method), []string{"mle", "euler", "qv", "ce", "ce-corrected"})
	}
	switch p.Optimizer {
	case "", Auto:
		p.Optimizer = Auto
	case Annealing, Neighbourhood:
		if p.Method.isContinuous() {
			return fault.Input("the method %s is a formula, so it takes no optimizer", p.Method)
		}
	default:
		return fault.Unknown("optimizer", string(p.Optimizer), []string{"auto", "sa", "vns"})
	}
	if !(0 <= p.Level && p.Level < 1) {
		return fault.Input("the level must lie between 0 and 1, as 0.95 does, not at %v", p.Level)
	}
	return nil
}

func (m Method) isContinuous() bool { return m == QV || m == CE || m == CECorrected }

func (p *problem) fit(ctx context.Context) (*Result, error) {
	if err := p.checkDomain(); err != nil {
		return nil, err
	}
	if p.Method.isContinuous() {
		return p.fitContinuous()
	}
	if p.Method == MLE && p.Optimizer == Auto && len(p.Fix) == 0 {
		if r := p.fitClosedForm(); r != nil {
			return r, nil
		}
	}
	return p.maximise(ctx)
}

// build makes the model at theta, or says why theta is outside its domain.
func (p *problem) build(theta []float64) (*model.Model, error) {
	params := make(model.Params, len(theta))
	for i, name := range p.names {
		params[name] = theta[i]
	}
	if p.Custom != nil {
		return p.Custom.With(params)
	}
	return model.New(p.Model, params)
}

// result gathers an estimate, with Wald intervals.
func (p *problem) result(m *model.Model, theta, se []float64, logLik float64, status Status) *Result {
	r := &Result{Model: m, Method: p.Method, LogLik: logLik, Transitions: len(p.Times) - 1, Status: status,
		Parameters: make([]Parameter, len(p.names)), z: p.quantile()}
	for i, name := range p.names {
		e := Parameter{Name: name, Value: theta[i], SE: se[i], Fixed: !p.held.isFree(i)}
		if e.Fixed {
			e.SE = math.NaN()
		}
		e.Lower, e.Upper = e.Value-r.z*e.SE, e.Value+r.z*e.SE
		r.Parameters[i] = e
	}
	r.score()
	return r
}

// score sets the information criteria.
func (r *Result) score() {
	free := 0.0
	for _, e := range r.Parameters {
		if !e.Fixed {
			free++
		}
	}
	r.AIC, r.BIC = 2*free-2*r.LogLik, free*math.Log(float64(r.Transitions))-2*r.LogLik
	if free == 0 {
		r.Status = Fixed
	}
}

func (r *Result) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (c Config) quantile() float64 {
	if c.Level == 0 {
		return 1.96
	}
	return -distuv.UnitNormal.Quantile((1 - c.Level) / 2)
}

func sortedNames(params model.Params) []string {
	names := make([]string, 0, len(params))
	for name := range params {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func isFinite(x float64) bool { return x-x == 0 }
