// Package leisure marks a build that nobody waits for, so that it can give way to one that somebody does.
package leisure

import (
	"context"
	"errors"
)

// ErrOver is the error of a build that has given way. It has written nothing.
var ErrOver = errors.New("the build has given way to another")

type key struct{}

// Grant returns a context for such a build, and the function that asks it to give way. That must be called in the end.
func Grant(ctx context.Context) (granted context.Context, end context.CancelFunc) {
	spare, end := context.WithCancel(ctx)
	return context.WithValue(ctx, key{}, spare), end
}

// Of returns the context for work that can be dropped. Without a grant, that is the one given.
func Of(ctx context.Context) (spare context.Context, isGranted bool) {
	if spare, isGranted = ctx.Value(key{}).(context.Context); isGranted {
		return spare, true
	}
	return ctx, false
}
