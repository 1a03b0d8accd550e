// Package client holds the code with which a HARFANG game follows a watcher's feed.
package client

import "embed"

//go:embed hpsc.lua hpsc.py hpsc.h
var sources embed.FS

// Source returns the one file of the client for "lua", "python" or "cpp", or nil.
func Source(language string) []byte {
	name := map[string]string{"lua": "hpsc.lua", "python": "hpsc.py", "cpp": "hpsc.h"}[language]
	data, _ := sources.ReadFile(name) // there is none for another language
	return data
}
