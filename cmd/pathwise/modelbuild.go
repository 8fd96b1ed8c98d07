package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/model"
)

// build makes the model that a resolved spec describes.
func (s *modelSpec) build() (m *model.Model, err error) {
	if s.Covariance.decay.value != nil || s.Volatility.decay.value != nil {
		return nil, fault.Input("covariance and volatility take a matrix, not a number")
	}
	noise := model.Noise{Decay: s.Correlation.decay.orZero(), Correlation: s.Correlation.writtenOut, Covariance: s.Covariance.writtenOut, Volatility: s.Volatility.writtenOut}
	if s.Model == "custom" {
		m, err = s.buildCustom(noise)
	} else {
		m, err = s.buildCohorts(noise)
	}
	switch {
	case err != nil:
		return nil, err
	case s.X0 == nil:
		return nil, fault.Input("give the starting value with --x0")
	case noise.Decay != 0 && len(m.Equation().Diffusion[0]) == 1:
		return nil, fault.Input("a correlation needs two or more noises; give cohorts as vectors, such as --x0 0.01:0.012")
	}
	return m, nil
}

func (s *modelSpec) buildCohorts(noise model.Noise) (*model.Model, error) {
	if slices.Contains(modelNames(), s.Model) && (s.Drift+s.Diffusion+s.Mean+s.Variance+s.Domain+s.Calculus != "" || s.Components != nil) {
		return nil, fault.Input("drift, diffusion, mean, variance, domain, calculus and components belong to the model custom, not to %s", s.Model)
	}
	size := max(1, len(s.X0))
	for _, v := range s.Params {
		size = max(size, len(v))
	}
	if size == 1 {
		size = max(1, len(noise.Correlation), len(noise.Covariance), len(noise.Volatility))
	}
	cohorts := make([]model.Params, size)
	for i := range cohorts {
		cohorts[i] = model.Params{}
		for _, name := range slices.Sorted(maps.Keys(s.Params)) {
			v := s.Params[name]
			if len(v) != 1 && len(v) != size {
				return nil, fault.Input("%s has %d values, but there are %d cohorts", name, len(v), size)
			}
			cohorts[i][name] = v[i%len(v)]
		}
	}
	if !slices.Contains(modelNames(), s.Model) {
		return model.New(s.Model, nil) // for its message
	}
	return model.Cohorts(s.Model, cohorts, noise)
}

func (s *modelSpec) buildCustom(noise model.Noise) (*model.Model, error) {
	system := model.System{Params: model.Params{}, Noise: noise, Stratonovich: s.Calculus == "stratonovich"}
	if calculi := []string{"ito", "stratonovich"}; !slices.Contains(calculi, cmp.Or(s.Calculus, "ito")) {
		return nil, fault.Unknown("calculus", s.Calculus, calculi)
	}
	for name, v := range s.Params {
		if len(v) != 1 {
			return nil, fault.Input("a custom model's parameters are single numbers; describe several components in a run file")
		}
		system.Params[name] = v[0]
	}
	components := s.Components
	if components == nil {
		components = []componentSpec{{Drift: formulaText(s.Drift), Diffusion: formulaRow{own: formulaText(s.Diffusion)},
			Domain: s.Domain, Mean: formulaText(s.Mean), Variance: formulaText(s.Variance)}}
	} else if s.Drift+s.Diffusion+s.Mean+s.Variance+s.Domain != "" {
		return nil, fault.Input("in a system, each component has its own drift, diffusion, domain, mean and variance")
	}
	for _, c := range components {
		component := model.Component{Name: c.Name, Drift: string(c.Drift), Diffusion: string(c.Diffusion.own), Mean: string(c.Mean), Variance: string(c.Variance)}
		for _, text := range c.Diffusion.row {
			component.Row = append(component.Row, string(text))
		}
		var err error
		if component.Lower, component.Upper, err = parseDomain(c.Domain); err != nil {
			return nil, err
		}
		system.Components = append(system.Components, component)
	}
	return model.Custom(system)
}

func parseDomain(text string) (lower, upper *float64, err error) {
	var bounds [2]number
	sides := strings.Split(text, ":")
	if text != "" && len(sides) != 2 {
		return nil, nil, fault.Input("a domain is LOW:HIGH, such as 0:1, or 0: for no upper bound; got %.40q", text)
	}
	for i, side := range sides {
		if side = strings.TrimSpace(side); side != "" && side != []string{"-inf", "inf"}[i] {
			if err := bounds[i].Set(side); err != nil {
				return nil, nil, fault.Input("domain: %w", err)
			}
		}
	}
	return bounds[0].value, bounds[1].value, nil
}
