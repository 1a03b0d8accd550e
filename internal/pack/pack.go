// Package pack writes some files of a folder to a zip, whose bytes depend on nothing but their names and content.
package pack

import (
	"archive/zip"
	"bytes"
	"cmp"
	"context"
	"errors"
	"hash/crc32"
	"io"
	"io/fs"
	"slices"
	"unicode/utf8"

	"github.com/klauspost/compress/flate"

	"github.com/hpsc/hpsc/internal/parallel"
)

// Entry is a file of the zip, with its size before and after compression.
type Entry struct {
	Name         string
	Size, Packed int64
}

// window is how many bytes are compressed side by side before they are written, which bounds the memory.
const window = 64 << 20

// Write takes the names in order.
func Write(ctx context.Context, out io.Writer, folder fs.FS, names []string, jobs int) (entries []Entry, err error) {
	archive := zip.NewWriter(out)
	compressors := make([]*flate.Writer, jobs)
	for len(names) > 0 {
		batch := names[:fitWindow(folder, names)]
		names = names[len(batch):]
		files := make([]compressed, len(batch))
		parallel.Each(ctx, jobs, len(batch), func(worker, i int) {
			if compressors[worker] == nil {
				compressors[worker], _ = flate.NewWriter(nil, flate.DefaultCompression) // the level is valid
			}
			files[i] = compress(folder, batch[i], compressors[worker])
		})
		for _, f := range files {
			if err := cmp.Or(ctx.Err(), f.err); err != nil {
				return nil, err
			}
			content, err := archive.CreateRaw(&f.header)
			if err == nil {
				_, err = content.Write(f.data)
			}
			if err != nil {
				return nil, err
			}
			entries = append(entries, Entry{f.header.Name, int64(f.header.UncompressedSize64), int64(len(f.data))})
		}
	}
	return entries, archive.Close()
}

// fitWindow counts the first files that fill a window.
func fitWindow(folder fs.FS, names []string) (count int) {
	for size := int64(0); count < len(names) && size < window; count++ {
		if info, err := fs.Stat(folder, names[count]); err == nil { // else reading it fails too
			size += info.Size()
		}
	}
	return count
}

type compressed struct {
	header zip.FileHeader
	data   []byte
	err    error
}

// compress stores a file as it is if that is no larger.
func compress(folder fs.FS, name string, compressor *flate.Writer) compressed {
	const (
		firstOf1980, version, namesAreUTF8 = 1<<5 | 1, 20, 0x800
	)
	data, err := fs.ReadFile(folder, name)
	header := zip.FileHeader{
		Name: name, CRC32: crc32.ChecksumIEEE(data), UncompressedSize64: uint64(len(data)), CreatorVersion: version, ReaderVersion: version,
		ModifiedDate: firstOf1980, //nolint:staticcheck // CreateRaw does not read Modified
	}
	if utf8.ValidString(name) {
		header.Flags = namesAreUTF8
	}
	var deflated bytes.Buffer
	compressor.Reset(&deflated)
	_, writeErr := compressor.Write(data)
	err = errors.Join(err, writeErr, compressor.Close())
	if deflated.Len() < len(data) {
		header.Method = zip.Deflate
		data = slices.Clip(deflated.Bytes())
	}
	header.CompressedSize64 = uint64(len(data))
	return compressed{header, data, err}
}
