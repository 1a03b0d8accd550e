package feed

import (
	"fmt"
	"strings"

	"github.com/zeebo/xxh3"
	"golang.org/x/sys/windows"

	"github.com/hpsc/hpsc/internal/disk"
)

// owner shows other processes that a feed's watcher is running, by an event object that is named after the feed's path.
// The object ends with the process. A lock on the file would keep it from being replaced, and its folder from being deleted.
type owner struct{ event windows.Handle }

func eventName(path string) *uint16 {
	if resolved, err := disk.Resolve(path); err == nil {
		path = resolved
	}
	return windows.StringToUTF16Ptr(fmt.Sprintf("hpsc-feed-%x", xxh3.HashString(strings.ToLower(path))))
}

// hold is called after each write.
func (o *owner) hold(path string) {
	if o.event == 0 {
		// Without it, a build may remove the feed, and the watcher then writes it again.
		o.event, _ = windows.CreateEvent(nil, 0, 0, eventName(path))
	}
}

func (o *owner) release() {
	if o.event != 0 {
		_ = windows.CloseHandle(o.event) // nothing was written
		o.event = 0
	}
}

func hasOwner(path string) bool {
	event, err := windows.OpenEvent(windows.SYNCHRONIZE, false, eventName(path))
	if err != nil {
		return false
	}
	_ = windows.CloseHandle(event) // nothing was written
	return true
}
