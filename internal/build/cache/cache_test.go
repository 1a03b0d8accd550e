package cache

import (
	"os"
	"path/filepath"
	"testing"
	"time"
)

func store(dir string, keys ...uint64) {
	c := Open(dir)
	s := c.Shard("s")
	for _, key := range keys {
		s.Keep(Key{Lo: key}, make([]byte, 1<<20), []byte{byte(key)})
	}
	c.Flush()
}

func has(dir string, key uint64) bool {
	value := Open(dir).Shard("s").Get(Key{Lo: key})
	return len(value) == 1<<20+1 && value[1<<20] == byte(key)
}

func TestATornWriteCostsOnlyItsOwnEntry(t *testing.T) {
	dir := t.TempDir()
	store(dir, 1, 2)
	if err := os.Truncate(Open(dir).path("s"), 3<<19); err != nil {
		t.Fatal(err)
	}
	if !has(dir, 1) || has(dir, 2) {
		t.Fatal("the first entry must hit, and the second miss")
	}
	if store(dir, 1, 2); !has(dir, 1) || !has(dir, 2) {
		t.Fatal("the shard was not mended")
	}
}

func TestAShardDropsWhatIsNoLongerUsed(t *testing.T) {
	dir := t.TempDir()
	for key := range uint64(30) {
		store(dir, 0, key)
	}
	if info, err := os.Stat(Open(dir).path("s")); err != nil || info.Size() > 13<<20 || !has(dir, 0) || !has(dir, 29) || has(dir, 1) {
		t.Fatal(info.Size(), err)
	}
}

func TestTrimmingTakesOnlyOurOldFiles(t *testing.T) {
	dir := t.TempDir()
	c, theirs := Open(dir), filepath.Join(dir, "theirs")
	c.Put("note", []byte("x"))
	if err := os.WriteFile(theirs, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if c.trimIfDue(time.Now().Add(maxAge / 2)); c.Get("note") == nil {
		t.Error("a recent file was trimmed")
	}
	c.trimIfDue(time.Now().Add(2 * maxAge))
	if _, err := os.Stat(theirs); err != nil || c.Get("note") != nil {
		t.Error("the wrong file was trimmed", err)
	}
}
