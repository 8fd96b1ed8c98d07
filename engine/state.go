package engine

import (
	"math"
	"slices"

	"pathwise.example/pathwise/internal/fault"
	"pathwise.example/pathwise/internal/stats"
	"pathwise.example/pathwise/internal/wire"
)

// stateVersion is the version of the layout in docs/formats.md.
const stateVersion = 1

func (p *plan) identity() []uint64 {
	return []uint64{p.Seed, p.FirstPath, p.MaxPaths, p.grid.Steps, math.Float64bits(p.T0), math.Float64bits(p.T1), uint64(len(p.grid.Times) * len(p.measures))}
}

// Save returns the work done so far. Its size does not grow with the number of paths.
func (j *Job) Save() ([]byte, error) {
	if j.spoilt {
		return nil, errSpoilt
	}
	var w wire.Writer
	w.Uints(stateVersion)
	w.Uints(j.plan.identity()...)
	if j.tally == nil {
		w.Uints(0)
		return w, nil
	}
	w.Uints(j.paths, j.tally.bad, j.tally.dropped, uint64(len(j.tally.centres)))
	w.Floats(j.tally.centres...)
	j.tally.moments.Encode(&w)
	for i := range j.tally.windows {
		j.tally.windows[i].Encode(&w)
	}
	return w, nil
}

// Load adds work that a job of the same Config saved: its own, to resume, or another shard's, to merge. It refuses work
// that it has already, and leaves the job as it was on any error. It cannot tell all Configs apart; keep yours with the state.
func (j *Job) Load(state []byte) error {
	if j.spoilt {
		return errSpoilt
	}
	t, paths, err := j.plan.decode(state)
	switch {
	case err != nil || t == nil:
		return err
	case j.tally == nil:
		j.tally, j.paths = t, paths
		return nil
	case j.tally.moments.Overlaps(&t.moments):
		return fault.Input("the saved state holds paths that are counted already")
	}
	fits := paths == j.paths && slices.EqualFunc(t.centres, j.tally.centres, func(a, b float64) bool { return a == b || a != a && b != b })
	for i := range t.windows {
		fits = fits && j.tally.windows[i].Fits(&t.windows[i])
	}
	if !fits {
		return fault.Input("the saved state is from another run")
	}
	for i := range t.windows {
		j.tally.windows[i].Merge(&t.windows[i])
	}
	j.tally.moments.Take(&t.moments)
	j.tally.bad, j.tally.dropped = j.tally.bad+t.bad, j.tally.dropped+t.dropped
	return nil
}

func (p *plan) decode(state []byte) (t *tally, paths uint64, err error) {
	r := wire.NewReader(state)
	r.Require(r.Uint() == stateVersion, "its version is unknown, so a newer release may have written it")
	for _, want := range p.identity() {
		r.Require(r.Uint() == want, "it has other settings")
	}
	if paths = r.Uint(); paths == 0 {
		return nil, 0, r.Close()
	}
	t = &tally{bad: r.Uint(), dropped: r.Uint()}
	for range r.Count(1) {
		t.centres = append(t.centres, r.Float())
	}
	r.Require(paths >= p.Paths && paths <= p.MaxPaths, "it has another number of paths")
	r.Require(!p.needsCentres() && t.centres == nil || len(t.centres) == len(p.grid.Times)*len(p.channels), "it measures other things")
	t.moments = *stats.DecodeForest(r, len(p.grid.Times)*len(p.measures), tilesFor(paths))
	_, t.watches = p.targets(p.keepsAll(), p.Antithetic)
	for range t.watches {
		t.windows = append(t.windows, stats.DecodeWindow(r))
	}
	return t, paths, r.Close()
}
