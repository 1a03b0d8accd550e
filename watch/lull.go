package watch

import (
	"context"
	"sync/atomic"

	"github.com/hpsc/hpsc/internal/leisure"
)

// lull is a time in which nothing is asked of the watcher. It is safe for concurrent use.
type lull struct {
	cancel atomic.Pointer[context.CancelFunc]
}

// begin returns the context for a build that gives way when the lull ends.
func (l *lull) begin(ctx context.Context) context.Context {
	ctx, cancel := leisure.Grant(ctx)
	l.cancel.Store(&cancel)
	return ctx
}

// end does nothing outside a lull.
func (l *lull) end() {
	if cancel := l.cancel.Swap(nil); cancel != nil {
		(*cancel)()
	}
}
