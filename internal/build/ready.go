package build

import (
	"context"
	"time"

	"github.com/hpsc/hpsc/internal/build/publish"
	"github.com/hpsc/hpsc/internal/leisure"
)

// mostSourceKept bounds the bytes of source whose first build an idle builder remembers.
// What it has learnt takes some thirty times that room, and the collector would pass over it all after each save.
const mostSourceKept = 1 << 20

// A rehearsal may last longer at leisure, since it then keeps nobody waiting.
const (
	longestRehearsal          = 50 * time.Millisecond
	longestRehearsalAtLeisure = time.Second
)

// getReady does after a build with nothing to write what the next save would otherwise have to.
// If it gives way, the builder forgets nothing, and the next such build tries again.
func (b *Builder) getReady(ctx context.Context) error {
	if b.hasRehearsed {
		return nil
	}
	publish.ExpectMore()
	loader, compiler := b.loader, b.compiler
	if false {
		loader, compiler = b.config.newCompiler()
	}
	longest := longestRehearsal
	spare, isAtLeisure := leisure.Of(ctx)
	if isAtLeisure {
		longest = longestRehearsalAtLeisure
	}
	limited, cancel := context.WithTimeout(spare, longest)
	defer cancel()
	compiler.Rehearse(limited, b.plan.Tasks)
	if spare.Err() != nil {
		return compiler.Release()
	}
	err := b.compiler.Release()
	b.loader, b.compiler, b.hasRehearsed = loader, compiler, true
	return err
}
