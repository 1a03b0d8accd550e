//go:build !windows

package watch

import (
	"testing"

	"github.com/fsnotify/fsnotify"
)

func TestLostEventsStartABuild(t *testing.T) {
	errs := make(chan error, 1)
	errs <- fsnotify.ErrEventOverflow
	close(errs)
	isSignalled := false
	new(notifier).listen(nil, errs, func(path string) { isSignalled = path == unknownPath })
	if !isSignalled {
		t.Error("an overflow was ignored")
	}
}
