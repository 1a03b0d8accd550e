package arena

import (
	"runtime"
	"slices"
	"testing"
	"weak"
)

var sizes = []int{3, 0, 40, 1, 5000, 7, 600, 600, 2}

func TestRoomsNeverOverlap(t *testing.T) {
	var s Arena[int]
	for round := range sizes {
		s.Reset()
		var rooms [][]int
		for i, n := range slices.Concat(sizes[round:], sizes[:round]) {
			rooms = append(rooms, s.Copy(slices.Repeat([]int{i}, n)))
		}
		for i, room := range rooms {
			if slices.ContainsFunc(room, func(value int) bool { return value != i }) || cap(room) != len(room) {
				t.Fatalf("round %d: room %d is not its own", round, i)
			}
		}
	}
}

func TestASlabThatIsNeverResetLetsItsOldChunksGo(t *testing.T) {
	var s Arena[int]
	first := weak.Make(s.New())
	s.Take(100)
	if runtime.GC(); first.Value() != nil {
		t.Error("the first chunk is still held")
	}
	runtime.KeepAlive(&s)
}

func TestTheSameWorkAgainAllocatesNothing(t *testing.T) {
	var s Arena[int]
	allocations := testing.AllocsPerRun(3, func() {
		s.Reset()
		for _, n := range sizes {
			s.Take(n)
		}
	})
	if allocations != 0 {
		t.Error(allocations)
	}
}
