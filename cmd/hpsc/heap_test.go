package main

import (
	"bytes"
	"runtime"
	"testing"
)

func TestATidyHeapKeepsOnlyRoomForASave(t *testing.T) {
	runtime.GC()
	runtime.KeepAlive(bytes.Repeat([]byte{1}, 10*roomForSave+2*int(readMetric(liveMetric))))
	tidyHeap()
	if free := readMetric(freeMetric); free > 2*roomForSave {
		t.Errorf("%d MB are free, and still the process's", free>>20)
	}
}
