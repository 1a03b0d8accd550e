package assetc_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/assetc"
)

func pngOf(t *testing.T, m image.Image) string {
	var data bytes.Buffer
	must(t, png.Encode(&data, m))
	return data.String()
}

func meta(keys string) string { return `{"profiles": {"default": {` + keys + `}}}` }

func textureProject(t *testing.T, content files) *project {
	p := newProject(t, content)
	p.Textures = true
	return p
}

// The expected bytes are those of HARFANG 3.2.7's texturec, but that it rounds a mean of 127.5 down in three channels.
func TestTexturesHaveTexturecsChannelsAndMips(t *testing.T) {
	two := image.Rect(0, 0, 2, 1)
	const white, red, half = "\xff\xff\xff\xff", "\xff\x00\x00\xff", "\x80\x80\x80\x80"
	const tgaStart = "\x00\x00\x00\x00\x00\x00\x00\x00\x00"
	for name, c := range map[string]struct{ file, meta, want string }{
		"bytes.png":   {pngOf(t, &image.NRGBA{Pix: []byte(white + "\x00\x00\x00\x00"), Stride: 8, Rect: two}), "", white + "\x00\x00\x00\x00" + half},
		"grey.png":    {pngOf(t, &image.Gray{Pix: []byte{255, 0}, Stride: 2, Rect: two}), "", red + "\x00\x00\x00\xff\x80\x00\x00\xff"},
		"deep.png":    {pngOf(t, &image.Gray16{Pix: []byte{255, 255, 0, 0}, Stride: 4, Rect: two}), "", red + "\x00\x00\x00\xff\xbc\x00\x00\xff"},
		"resized.png": {pngOf(t, &image.Gray{Pix: []byte{255, 0}, Stride: 2, Rect: two}), `"max-size": 1`, "\xbc\x00\x00\xff"},
		"palette.PNG": {
			pngOf(t, &image.Paletted{Pix: []byte{0, 0}, Stride: 2, Rect: two, Palette: color.Palette{color.NRGBA{1, 2, 3, 0}}}),
			`"generate-mips": false, "max-size": "1"`, "\x01\x02\x03\x00\x01\x02\x03\x00",
		},
		"runs.tga":      {"\x00\x00\x0a" + tgaStart + "\x01\x00\x03\x00\x18\x00\x81abc\x00def", `"generate-mips": false`, "fed\xffcba\xffcba\xff"},
		"greyalpha.tga": {"\x00\x00\x03" + tgaStart + "\x01\x00\x01\x00\x10\x20ab", "", "ab\x00\xff"},
		"misnamed.jpg":  {"\x00\x00\x02" + tgaStart + "\x01\x00\x01\x00\x20\x20abcd", `"compression": "bgra8"`, "abcd"},
	} {
		content := files{name: c.file, name + ".meta": "\ufeff" + meta(c.meta) + "\r\n"}
		out := textureProject(t, content).outputs()
		if got := out[name][128:]; got != c.want || out[name+".meta"] != content[name+".meta"] {
			t.Errorf("%s has %q, want %q", name, got, c.want)
		}
	}
}

func TestATexturesHeaderAndSizeAreTexturecs(t *testing.T) {
	p := textureProject(t, files{"a.png": pngOf(t, image.NewGray(image.Rect(0, 0, 98, 59))), "a.png.meta": meta(`"compression": "BC3"`), "b.png": picture(t, 9)})
	p.API = assetc.DX11
	out := p.outputs()
	for name, want := range map[string]string{
		"a.png": "8452 [124 659463 60 100 6000 1 7 0 0 0 0 0 0 0 0 0 0 0 32 4 808540228 0 0 0 0 0 4198408 0 0 0 0 77]",
		"b.png": "468 [124 135183 8 8 32 1 4 0 0 0 0 0 0 0 0 0 0 0 32 64 0 32 16711680 65280 255 0 4198408 0 0 0 0 4278779904]",
	} {
		var words [32]uint32
		must(t, binary.Read(strings.NewReader(out[name][4:]), binary.LittleEndian, &words))
		if got := fmt.Sprint(len(out[name]), words); got != want {
			t.Errorf("%s:\n%s\n%s", name, got, want)
		}
	}
}

func TestATextureIsConstructedFromChannels(t *testing.T) {
	grey := pngOf(t, &image.Gray{Pix: []byte{10, 30}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)})
	construct := `"generate-mips": false, "preprocess": {"construct": [7, "R", "_meta\\grey.png", {"path": "a.png", "channel": "A"}]}`
	p := textureProject(t, files{"a.png": picture(t, 5), "a.png.meta": meta(construct), "_meta/grey.png": grey})
	if got := p.outputs()["a.png"][128:]; len(got) != 8*8*4 || got[12:20] != "\x07\x05\x0a\xff\x07\x05\x1e\xff" {
		t.Errorf("%q", got)
	}
	write(t, p.In, files{"_meta/grey.png": picture(t, 1)})
	if got := p.outputs()["a.png"][128:132]; got != "\x07\x05\x00\xff" {
		t.Errorf("after a part has changed: %q", got)
	}
}

func TestTexturesAreConvertedOnlyOnce(t *testing.T) {
	p := textureProject(t, files{"a.png": picture(t, 1), "b.png": picture(t, 2), "b.png.meta": meta(`"compression": "BC1"`), "c.png": "x", "c.png.meta": meta(`"type": "Copy"`)})
	for _, step := range []struct {
		why    string
		change func()
		want   [3]int
	}{
		{"the start", func() {}, [3]int{3, 2, 3}},
		{"nothing", func() {}, [3]int{3, 0, 0}},
		{"a new output folder", func() { p.Out += "2" }, [3]int{3, 0, 3}},
		{"an API with another order of channels", func() { p.API = assetc.DX11 }, [3]int{3, 1, 1}},
		{"a new .meta file", func() { write(t, p.In, files{"a.png.meta": meta(`"max-size": 4`)}) }, [3]int{3, 1, 1}},
		{"its removal", func() { p.remove("a.png.meta") }, [3]int{3, 0, 1}},
		{"a damaged output", func() { write(t, p.Out, files{"b.png": "DDS "}) }, [3]int{3, 0, 1}},
		{"an ignored picture", func() { write(t, p.In, files{"c.png.meta": meta(`"type": "Ignore"`)}) }, [3]int{2, 0, 0}},
	} {
		step.change()
		if r := p.build(); [3]int{r.Textures, r.TexturesConverted, r.TexturesWritten} != step.want || r.Failed > 0 {
			t.Errorf("after %s: %+v", step.why, r)
		}
	}
	want := p.clean()
	sameFiles(t, p.outputs(), want)
	p.Textures = false
	sameFiles(t, p.outputs(), want)
}

func TestABadPictureKeepsItsLastTexture(t *testing.T) {
	good := picture(t, 1)
	huge := []byte(good)
	binary.BigEndian.PutUint32(huge[16:], 16385)
	binary.BigEndian.PutUint32(huge[29:], crc32.ChecksumIEEE(huge[12:29]))
	for want, change := range map[string]files{
		"a.png: error: the PNG is cut short":                              {"a.png": good[:20]},
		"a.png: error: this is no PNG":                                    {"a.png": ""},
		"a.png: error: this is a pointer of Git LFS":                      {"a.png": "version https://git-lfs.github.com/spec/v1\n"},
		"a.png: error: the picture is 16385 by 8, and the limit is 16384": {"a.png": string(huge)},
		"a.png.meta:1:": {"a.png.meta": "{"},
		`a.png.meta:1:42: error: there is no compression "BC9"`:                {"a.png.meta": meta(`"compression": "BC9"`)},
		"a.png.meta:1:39: error: max-size must be at least 1":                  {"a.png.meta": meta(`"max-size": 0`)},
		"error: construct must be a list of three or four":                     {"a.png.meta": meta(`"preprocess": {"construct": ["R"]}`)},
		"a.png: error: cannot read gone.png":                                   {"a.png.meta": meta(`"preprocess": {"construct": ["gone.png", 0, 0]}`)},
		"a.png: warning: the texture is not converted, since only HARFANG's a": {"a.png.meta": meta(`"compression": "BC7"`)},
	} {
		p := textureProject(t, files{"a.png": good})
		before := p.outputs()["a.png"]
		write(t, p.In, change)
		r := p.build()
		says(t, r.Diagnostics, want)
		if isKept := read(t, p.Out)["a.png"] == before; isKept != (r.Failed == 1) || isKept == strings.Contains(want, "warning") {
			t.Errorf("%s: %d failed, and kept is %v", want, r.Failed, isKept)
		}
	}
}

func TestTexturesAreNotWrittenOverPictures(t *testing.T) {
	p := textureProject(t, files{"a.png": picture(t, 1)})
	theirs := files{"a.png": picture(t, 2)}
	write(t, p.Out, theirs)
	if _, err := assetc.Build(ctx, p.Options); !errors.Is(err, assetc.ErrUsage) {
		t.Error(err)
	}
	sameFiles(t, read(t, p.Out), theirs)
}

func TestTheCacheKeepsItsLimit(t *testing.T) {
	t.Setenv("HPSC_CACHE_LIMIT", "2")
	content := files{}
	for i := range 4 {
		content[fmt.Sprint(i, ".png")] = pngOf(t, image.NewGray(image.Rect(0, 0, 400+i, 400)))
	}
	p := textureProject(t, content)
	p.outputs()
	size := 0
	for _, data := range read(t, p.CacheDir) {
		size += len(data)
	}
	if size < 1<<20 || size > 2<<20 {
		t.Errorf("the cache holds %d bytes", size)
	}
}

// pillow writes one picture in many formats, and then gives the PSNR of each texture against its own reading of the picture.
const pillow = `
import math, os, sys
from PIL import Image, ImageChops, ImageStat
os.chdir(sys.argv[2])
if sys.argv[1] == "write":
    waves = [Image.new("L", (96, 64)) for _ in range(4)]
    for k, wave in enumerate(waves):
        wave.putdata([int(190 + 60 * math.sin((i % 96) * (k + 1) / 40 + i // 96 / 9)) for i in range(96 * 64)])
    m = Image.merge("RGBA", waves)
    for name in ["BC2.png", "BC3.png", "BC4.png", "BC5.png", "RAW.png", "RAW.tga", "RAW.bmp"]:
        m.save(name)
    m = m.convert("RGB")
    m.save("BC1.png"); m.save("RAW.rle.tga", rle=True); m.save("RAW.24.bmp"); m.save("RAW.gif"); m.quantize().save("RAW.palette.tga")
    for way in range(3):
        m.resize((95, 63)).save("RAW.%d.jpg" % way, subsampling=way, progressive=way == 1)
else:
    for name in sys.argv[3:]:
        if name.startswith("BC"): # its reader of DDS lacks some of these, but its decoder has them
            blocks = open("../out/" + name, "rb").read()[148:]
            texture = Image.frombytes({"BC4": "L", "BC5": "RGB"}.get(name[:3], "RGBA"), (96, 64), blocks, "bcn", (int(name[2]), name[:3]))
        else:
            texture = Image.open("../out/" + name)
        source = Image.open(name).convert("RGBA")
        count = {"BC4": 1, "BC5": 2}.get(name[:3], 3 if name.endswith("bmp") else 4)
        errors = ImageStat.Stat(ImageChops.difference(texture.convert("RGBA"), source)).rms[:count]
        print(10 * math.log10(255 ** 2 * count / max(sum(e * e for e in errors), 1e-9)))
`

func TestPillowReadsOurTextures(t *testing.T) {
	const python = "/usr/bin/python3"
	if err := exec.Command(python, "-c", "import PIL").Run(); err != nil {
		needTools(t, "Pillow, for "+python)
	}
	p := textureProject(t, files{"notes.txt": ""})
	p.Out = filepath.Join(p.In, "..", "out")
	runTool(t, ".", python, "-c", pillow, "write", p.In)
	entries, err := os.ReadDir(p.In)
	must(t, err)
	var names []string
	for _, entry := range slices.DeleteFunc(entries, func(e os.DirEntry) bool { return e.Name() == "notes.txt" }) {
		names = append(names, entry.Name())
		write(t, p.In, files{entry.Name() + ".meta": meta(`"compression": "` + entry.Name()[:3] + `"`)})
	}
	p.outputs()
	out, err := exec.Command(python, append([]string{"-c", pillow, "compare", p.In}, names...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	lines := strings.Split(string(out), "\n")
	for i, name := range names {
		least := map[string]float64{"BC1": 38, "BC2": 35, "BC3": 39, "BC4": 48, "BC5": 48, "RAW": 100}[name[:3]]
		if strings.HasSuffix(name, "jpg") {
			least = 50 // decoders round differently
		}
		psnr := math.NaN()
		if _, err := fmt.Sscan(lines[i], &psnr); err != nil || psnr < least {
			t.Errorf("%s has %s dB, want %v", name, lines[i], least)
		}
	}
}
