package cache

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The cache trims itself, at most once an hour, to what was used in the last 30 days and fits in 1 GiB.
const (
	trimInterval = time.Hour
	maxAge       = 30 * 24 * time.Hour
	maxSize      = 1 << 30
)

// trimIfDue ignores every failure: the next trim tries again.
func (c *Cache) trimIfDue(now time.Time) {
	marker := filepath.Join(c.dir, "trimmed")
	if info, err := os.Stat(marker); err == nil && now.Sub(info.ModTime()).Abs() < trimInterval {
		return
	}
	_ = os.WriteFile(marker, []byte(now.Format(time.RFC3339)), 0o666)
	entries, _ := os.ReadDir(c.dir)
	var ours []fs.FileInfo
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && strings.HasSuffix(entry.Name(), suffix) {
			ours = append(ours, info)
		}
	}
	slices.SortFunc(ours, func(a, b fs.FileInfo) int { return b.ModTime().Compare(a.ModTime()) })
	var size int64
	for _, info := range ours {
		size += info.Size()
		if size > maxSize || now.Sub(info.ModTime()) > maxAge {
			_ = os.Remove(filepath.Join(c.dir, info.Name()))
		}
	}
}
