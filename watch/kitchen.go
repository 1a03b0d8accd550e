package watch

import (
	"context"
	"errors"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/hps/diag"
)

// kitchen runs HARFANG's assetc beside the builds, so that a shader never waits for a texture.
type kitchen struct {
	builder *assetc.Builder
	done    chan []diag.Diagnostic
	// diags are those of the last run.
	diags []diag.Diagnostic
	// isOwed says that something has changed since the run began.
	isRunning, isOwed bool
}

func (k *kitchen) cook(ctx context.Context) []diag.Diagnostic {
	diags, err := k.builder.Cook(ctx)
	if err != nil && !errors.Is(err, context.Canceled) {
		diags = append(diags, diag.Diagnostic{Severity: diag.Error, File: k.builder.Options().Out, Message: err.Error()})
	}
	return diags
}

// start begins a run, whose end comes on done.
func (k *kitchen) start(ctx context.Context) {
	if k.isOwed = k.isRunning; k.isRunning || k.builder.Options().Harfang == "" {
		return
	}
	k.isRunning = true
	go func() { k.done <- k.cook(ctx) }()
}

// serve takes what came on done.
func (k *kitchen) serve(ctx context.Context, diags []diag.Diagnostic) {
	if k.diags, k.isRunning = diags, false; k.isOwed {
		k.start(ctx)
	}
}

// wait waits for the run under way.
func (k *kitchen) wait() {
	if k.isRunning {
		k.diags, k.isRunning = <-k.done, false
	}
}

// finish converts all that is left to convert.
func (k *kitchen) finish(ctx context.Context) {
	k.wait()
	k.diags = k.cook(ctx)
}
