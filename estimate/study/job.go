package study

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"sync"

	"pathwise.example/pathwise/internal/fault"
)

const maxShards = 1 << 20

// A Job is a study, or one shard of it, that can be paused, saved, resumed and merged. However its work is split,
// the result has the bits that Run gives. It serves one goroutine at a time.
type Job struct {
	plan     *plan
	from, to uint64 // the shard's chunks
	tally    *tally
	spoilt   bool
}

var errSpoilt = errors.New("the job was stopped in mid-step; start a new one from its last saved state")

// NewJob checks the configuration and plans the given shard, which counts from 0. A whole study is shard 0 of 1.
func NewJob(config Config, shard, shards int) (*Job, error) {
	if shard < 0 || shard >= shards || shards > maxShards {
		return nil, fault.Input("there is no shard %d of %d: they count from 0, and there are at most %d", shard, shards, maxShards)
	}
	p, err := newPlan(config)
	if err != nil {
		return nil, err
	}
	// Shards end on multiples of a power of two near 1/64 of their size, which bounds the partial sums that one has to save.
	unit := uint64(1) << (bits.Len64(p.chunks()/uint64(shards)/64|1) - 1)
	start := func(shard int) uint64 {
		return min(p.chunks(), (p.chunks()+unit-1)/unit*uint64(shard)/uint64(shards)*unit)
	}
	return &Job{plan: p, from: start(shard), to: start(shard + 1), tally: p.newTally()}, nil
}

// Advance works until the shard is done, or until pause, which may be nil, is closed and the replicates under way have ended.
// Cancelling ctx stops it at once, but like any error leaves the job unfit for further use. Config.Each is given only the
// replicates that are computed here. No command is left running when it returns.
func (j *Job) Advance(ctx context.Context, pause <-chan struct{}) (done bool, err error) {
	if j.spoilt {
		return false, errSpoilt
	}
	for worked := false; ; worked = true {
		from, to := j.tally.moments.Gap(j.from, j.to)
		if from == to {
			return true, nil
		}
		if worked && closed(pause) {
			return false, nil
		}
		s := sweep{Job: j, start: from, next: from, end: to, delivered: from, pause: pause}
		if err := s.run(ctx); err != nil {
			j.spoilt = true
			return false, err
		}
	}
}

func closed(pause <-chan struct{}) bool {
	select {
	case <-pause:
		return true
	default:
		return false
	}
}

// Result summarises the whole study; all of its shards must have been computed or loaded.
func (j *Job) Result(ctx context.Context) (*Result, error) {
	p := j.plan
	if j.spoilt {
		return nil, errSpoilt
	}
	if from, to := j.tally.moments.Gap(0, p.chunks()); from < to {
		return nil, fault.Input("the study is not complete: replicates %d to %d are missing",
			p.FirstReplicate+from*p.chunk, p.FirstReplicate+min(to*p.chunk, p.Replicates)-1)
	}
	r, moments := report{plan: p, tally: j.tally}, j.tally.moments.Total()
	for i := range p.cells {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		r.addCell(i, p.momentsOf(moments, i))
	}
	r.addFindings()
	r.addNotes()
	return &r.Result, nil
}

// A sweep shares a range of chunks among the workers.
type sweep struct {
	*Job
	start, end uint64
	pause      <-chan struct{}

	lock      sync.Mutex
	turn      sync.Cond // signals that delivered has moved, or that the sweep has failed
	next      uint64
	delivered uint64 // the chunks before it have been through Each
	finished  uint64
	failure   error
}

func (s *sweep) run(parent context.Context) error {
	ctx, stop := context.WithCancel(parent)
	defer stop()
	s.turn.L = &s.lock
	fail := func(err error) {
		s.lock.Lock()
		defer s.lock.Unlock()
		if err != nil && s.failure == nil {
			s.failure = cmp.Or(parent.Err(), err)
			stop()
			s.turn.Broadcast()
		}
	}
	var running sync.WaitGroup
	for range min(uint64(s.plan.Workers), s.end-s.start) {
		running.Go(func() {
			w := s.plan.newWorker()
			fail(s.employ(ctx, w))
			fail(w.close(ctx.Err() != nil))
		})
	}
	running.Wait()
	return s.failure
}

func (s *sweep) employ(ctx context.Context, w *worker) error {
	for chunk, more := s.claim(); more; chunk, more = s.claim() {
		if err := w.work(ctx, chunk, s.tally); err != nil {
			return err
		}
		if err := s.deliver(w, chunk); err != nil {
			return err
		}
	}
	return nil
}

// claim hands out the next chunk. Every sweep gets on, however early the pause.
func (s *sweep) claim() (chunk uint64, more bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.failure != nil || s.next == s.end || s.next > s.start && closed(s.pause) {
		return 0, false
	}
	s.next++
	return s.next - 1, true
}

// deliver takes in a worker's chunk. With Each, the chunk waits for its turn.
func (s *sweep) deliver(w *worker, chunk uint64) error {
	p := s.plan
	s.lock.Lock()
	defer s.lock.Unlock()
	for p.Each != nil && s.delivered != chunk && s.failure == nil {
		s.turn.Wait()
	}
	if s.failure != nil {
		return nil
	}
	for _, records := range w.records {
		for _, record := range records {
			if err := p.Each(record); err != nil {
				return err
			}
		}
	}
	s.delivered, s.finished = chunk+1, s.finished+1
	s.turn.Broadcast()
	s.tally.moments.Add(chunk, 1, w.moments)
	if total := min(s.to*p.chunk, p.Replicates) - s.from*p.chunk; p.Progress != nil {
		p.Progress(min((s.start-s.from+s.finished)*p.chunk, total), total)
	}
	return nil
}
