package cache

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The cache trims itself to what was used in the last 30 days and fits its limit: once an hour, and after a build that has added much.
const (
	trimInterval = time.Hour
	maxAge       = 30 * 24 * time.Hour
)

// Limit returns the most bytes that the cache may hold. That is $HPSC_CACHE_LIMIT megabytes, or else 1 GiB.
func Limit() (int64, error) {
	const usual = 1 << 30
	setting := os.Getenv("HPSC_CACHE_LIMIT")
	if setting == "" {
		return usual, nil
	}
	megabytes, err := strconv.ParseUint(setting, 10, 32)
	if err != nil {
		return usual, fmt.Errorf("HPSC_CACHE_LIMIT must be a whole number of megabytes, not %q", setting)
	}
	return int64(megabytes) << 20, nil
}

func (c *Cache) trimIfDue(now time.Time) {
	marker := filepath.Join(c.dir, "trimmed")
	if info, err := os.Stat(marker); err == nil && now.Sub(info.ModTime()).Abs() < trimInterval {
		return
	}
	_ = os.WriteFile(marker, []byte(now.Format(time.RFC3339)), 0o666)
	c.trim(now)
}

// trim ignores every failure: the next one tries again.
func (c *Cache) trim(now time.Time) {
	maxSize, _ := Limit() // a build has refused a wrong one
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
