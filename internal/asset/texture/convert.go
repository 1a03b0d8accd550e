package texture

// This file makes one texture, and is the cache from pictures to textures.
//
// Invariant: a texture depends on nothing but hpsc's identity, its recipe, and the content of its pictures.

import (
	"context"
	"errors"
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/hpsc/hpsc/internal/build"
	"github.com/hpsc/hpsc/internal/build/cache"
	"github.com/hpsc/hpsc/internal/dds"
	"github.com/hpsc/hpsc/internal/disk"
	"github.com/hpsc/hpsc/internal/picture"
	"github.com/hpsc/hpsc/internal/report"
)

const (
	// memoryBudget bounds the pictures in flight. One that needs more is converted alone.
	memoryBudget = 512 << 20
	// bytesPerPixel is about what a conversion needs: the decoder's pixels, ours, their mips and the file.
	bytesPerPixel = 12
	maxFileSize   = 2<<30 - 1
)

// source is one picture of a texture.
type source struct {
	name, path string
	hash       uint64
	data       []byte
}

// make returns a texture's file.
func (b *Build) make(ctx context.Context, job *build.Job, t *texture) ([]byte, error) {
	_, _, _ = job.Files.Read(b.tree.Path(t.name + MetaEnding)) // Load has read it, and this notes it as an input
	if t.problem != nil {
		return nil, t.problem
	}
	var sources []*source
	key := fmt.Sprint("texture", cache.ProgramIdentity(), t.Settings, t.construct)
	for _, name := range t.pictures(t.name) {
		s := &source{name: name, path: b.tree.Path(name)}
		var err error
		s.hash, err = job.Files.Hash(s.path)
		if err != nil {
			return nil, err
		}
		sources = append(sources, s)
		key += fmt.Sprint(" ", s.hash)
	}
	if t.isCopied {
		err := sources[0].read()
		return sources[0].data, err
	}
	if data := job.Cache.Get(key); data != nil {
		return data, nil
	}
	data, err := b.convert(ctx, t, sources)
	if err == nil {
		b.converted.Add(1)
		job.Cache.Put(key, data)
	}
	return data, err
}

func (s *source) read() (err error) {
	s.data, err = disk.ReadFile(s.path, maxFileSize)
	if err != nil {
		return report.Errorf(s.path, "cannot read the picture: %v", disk.Cause(err))
	}
	if xxh3.Hash(s.data) != s.hash {
		return errors.New("the picture changed while it was read; build again")
	}
	return nil
}

func (b *Build) convert(ctx context.Context, t *texture, sources []*source) ([]byte, error) {
	var need int64
	for _, s := range sources {
		if err := s.read(); err != nil {
			return nil, err
		}
		width, height, err := picture.Measure(s.data)
		if err != nil {
			return nil, report.Errorf(s.path, "%v", err)
		}
		need += int64(width) * int64(height) * bytesPerPixel
	}
	need = min(need, memoryBudget)
	if err := b.memory.Acquire(ctx, need); err != nil {
		return nil, err
	}
	defer b.memory.Release(need)
	b.inFlight.Add(1)
	defer b.inFlight.Add(-1)

	pictures := map[string]*picture.Picture{}
	for _, s := range sources {
		decoded, err := picture.Decode(s.data)
		if err != nil {
			return nil, report.Errorf(s.path, "%v", err)
		}
		pictures[s.name] = decoded
		s.data = nil
	}
	p := pictures[t.name]
	if t.construct != nil {
		p = construct(t.construct, pictures)
	}
	p.UseTexturecChannels()
	// The last pictures of a build, or the one of a save, get the cores that are idle.
	jobs := func() int { return max(1, b.config.Jobs/int(b.inFlight.Load())) }
	return dds.Encode(ctx, p, t.Settings, jobs), ctx.Err()
}

// construct puts channels together, at the greatest width and height of their pictures. With three, it is opaque.
func construct(channels []channel, pictures map[string]*picture.Picture) *picture.Picture {
	var width, height int
	for _, p := range pictures {
		width = max(width, p.Width)
		height = max(height, p.Height)
	}
	out := picture.New(width, height)
	for place := range picture.Channels {
		c := channel{number: 0xff}
		if place < len(channels) {
			c = channels[place]
		}
		from := pictures[c.picture]
		if from != nil {
			from = from.ResizedAsData(width, height)
		}
		for i := 0; i < len(out.Pixels); i += picture.Channels {
			out.Pixels[i+place] = uint8(c.number)
			if from != nil {
				out.Pixels[i+place] = from.Pixels[i+c.number]
			}
		}
	}
	return out
}
