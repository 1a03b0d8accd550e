package compile

import (
	"context"
	"slices"
	"sync"

	"github.com/hpsc/hpsc/assetc/internal/front/token"
	"github.com/hpsc/hpsc/assetc/internal/phases"
	"github.com/hpsc/hpsc/assetc/internal/plan"
)

// Rehearse compiles the programs that materials use, until the context ends, and throws the binaries away. The workers
// then remember their code, so that the first save is as quick as the next, even if no build has had to compile them.
func (c *Compiler) Rehearse(ctx context.Context, tasks []*plan.Task) {
	if c.session.External || c.config.NoDedupe {
		return
	}
	tasks = slices.DeleteFunc(slices.Clone(tasks), func(t *plan.Task) bool { return len(t.Urgent) == 0 })
	units := map[*plan.Task][]*unit{}
	for _, t := range tasks {
		units[t] = c.newUnits(t)
	}
	var seen sync.Map // of the keys of streams
	batches := plan.Batches(tasks, c.config.Jobs)
	plan.Spread(ctx, c.config.Jobs, batches, func(worker, i int) {
		for _, slot := range slotsOf(batches[i]) {
			for _, u := range units[batches[i].Task] {
				if ctx.Err() == nil {
					rehearse(c.worker(worker), u.Unit, slot, &seen)
				}
			}
		}
	})
}

func rehearse(w *phases.Worker, u *phases.Unit, slot *phases.Slot, seen *sync.Map) {
	stream, err := w.Preprocess(u, slot)
	if err != nil || token.Failed(stream.Reports) {
		return
	}
	if _, isSeen := seen.LoadOrStore(stream.Key, true); !isSeen {
		stream.Generate()
	}
}
