package watch_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/hpsc/hpsc/assetc"
	"github.com/hpsc/hpsc/watch"
)

// A program that hot-reloads its materials. Here it also plays the artist, who edits a shader.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	if err == nil {
		err = os.CopyFS(filepath.Join(dir, "assets"), os.DirFS("../samples"))
	}
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()

	watcher, err := watch.New(assetc.Options{In: filepath.Join(dir, "assets"), API: assetc.GL, Used: true, CacheDir: filepath.Join(dir, "cache")}, watch.Options{})
	if err != nil {
		log.Panic(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	_ = watcher.Run(ctx, func(e watch.Event) {
		for _, change := range e.Materials {
			if change.Reason != watch.Added {
				fmt.Println(change) // reload that variant's binaries, and give the material its number
				stop()
			}
		}
		if ctx.Err() == nil {
			path := filepath.Join(dir, "assets/language/atoms.sh")
			source, _ := os.ReadFile(path)
			_ = os.WriteFile(path, bytes.Replace(source, []byte("0.97"), []byte("0.9"), 1), 0o666)
		}
	})
	// Output: materials/toon.mat[0] has new code in variant 2 of language/toon.hps
}
