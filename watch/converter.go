package watch

import (
	"context"
	"errors"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/report"
)

// converter runs HARFANG's assetc in the background, so that a shader never waits for it.
type converter struct {
	builder *assetc.Builder
	// done gets the diagnostics of a background run when it ends.
	done chan []diag.Diagnostic
	// diags are those of the last run.
	diags     []diag.Diagnostic
	isRunning bool
	// mustRunAgain says that something has changed since the run began.
	mustRunAgain bool
}

func (c *converter) run(ctx context.Context) []diag.Diagnostic {
	diags, err := c.builder.Cook(ctx)
	if err != nil && !errors.Is(err, context.Canceled) {
		diags = append(diags, report.Errorf(c.builder.Options().Out, "%v", err))
	}
	return diags
}

// start begins a background run, or asks for one after the run that is under way.
func (c *converter) start(ctx context.Context) {
	c.mustRunAgain = c.isRunning
	if c.isRunning || c.builder.Options().Harfang == "" {
		return
	}
	c.isRunning = true
	go func() { c.done <- c.run(ctx) }()
}

// handleDone takes what came on done.
func (c *converter) handleDone(ctx context.Context, diags []diag.Diagnostic) {
	c.diags = diags
	c.isRunning = false
	if c.mustRunAgain {
		c.start(ctx)
	}
}

// wait waits for the run that is under way.
func (c *converter) wait() {
	if c.isRunning {
		c.diags = <-c.done
		c.isRunning = false
	}
}

// finish converts all that is left to convert, in the foreground.
func (c *converter) finish(ctx context.Context) {
	c.wait()
	c.diags = c.run(ctx)
}
