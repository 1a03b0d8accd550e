package materials

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps"
)

// bytesOf lays out texts with their lengths, and numbers by their types.
func bytesOf(parts ...any) (data []byte) {
	for _, part := range parts {
		if s, ok := part.(string); ok {
			data = append(binary.LittleEndian.AppendUint16(data, uint16(len(s))), s...)
		} else {
			data, _ = binary.Append(data, binary.LittleEndian, part)
		}
	}
	return data
}

const usualState = uint64(0x010000500000001f)

func savedMaterial(red float32, path string, state uint64, flags uint8) []byte {
	return bytesOf("s/t.hps", uint16(2),
		"uOdd", uint32(2), uint16(1), uint16(4), []float32{float32(math.Inf(1)), 0, 0, 0},
		"uTone", uint32(2), uint16(1), uint16(4), []float32{red, 0.1, 0, 1},
		uint16(2), "uDiffuseMap", uint8(0), uint8(1), path, uint32(math.MaxUint32), "uSelfMap", uint8(4), uint8(0), state, uint32(0), flags)
}

func cookedScene(material []byte) []byte {
	none := uint32(math.MaxUint32)
	node := func(name string, object uint32) []byte {
		return bytesOf(uint32(0), name, uint32(0), uint32(0), none, object, none, none, uint32(1), uint32(0), uint32(0), none)
	}
	return bytesOf([]byte("HGFF\x01"), uint32(9), uint32(0x31), uint32(1), make([]byte, 40), uint32(1), make([]byte, 17),
		uint32(1), "a.geo", uint16(2), savedMaterial(0, "b.png", usualState, 0), material, "first", "second", uint16(1), uint32(0),
		uint32(1), make([]byte, 84), uint32(1), make([]byte, 6), uint32(1), make([]byte, 5), "", make([]byte, 36),
		uint32(1), "a.lua", uint16(2), "speed", uint16(2), float32(1), "title", uint16(3), "hi", uint32(1), "b.scn", "", uint8(0),
		uint32(3), node("left", 0), node("lamp", none), node("right", 0), []byte("and more"))
}

func parsed(t *testing.T, path string, data []byte) *File {
	t.Helper()
	f, diags := Parse(path, data)
	if f == nil || diags != nil {
		t.Fatal(diags)
	}
	return f
}

func TestABinaryMaterialIsEditedInItsOwnForm(t *testing.T) {
	const alpha, lines = 0x6565000, 2 << 48
	word := Word("alpha")
	edit := Edit{
		Values: map[string][]float64{"uTone": {0.5, 0.1, 0, 1}}, Flags: map[string]bool{"EnableAlphaCut": true, "EnableSkinning": false},
		State: map[string]*Word{"blend_mode": &word},
	}
	before, after := savedMaterial(1, "caf\xe9.png", usualState|lines, 0x81), savedMaterial(0.5, "caf\xe9.png", usualState|lines|alpha, 0xa0)
	for path, wrap := range map[string]func([]byte) []byte{"a.mat": bytes.Clone, "a.scn": cookedScene} {
		f := parsed(t, path, wrap(before))
		m := f.Materials[len(f.Materials)-1]
		if got := fmt.Sprint(m.Program, m.Values[1], m.Textures, m.Flags); got != "s/t.hps{uTone vec4 [1 0.1 0 1] 0} [{uDiffuseMap café.png 0} {uSelfMap  4}] [EnableSkinning]" {
			t.Error(got)
		}
		if got := fmt.Sprint(m.Name, m.Slot, m.Nodes); path == "a.scn" && got != "second1 [{left 0} {right 0}]" {
			t.Error(got)
		}
		if err := m.Apply(Edit{Bindings: map[string]*Word{"quality": &word}}); err == nil {
			t.Error("a binding would be lost")
		}
		if err := m.Apply(edit); err != nil {
			t.Fatal(err)
		}
		if got, err := f.Bytes(); err != nil || !bytes.Equal(got, wrap(after)) {
			t.Errorf("%s: %v\n got %q\nwant %q", path, err, got, wrap(after))
		}
	}
}

func TestStateWithNoNameSurvives(t *testing.T) {
	const odd = usualState | 0x3131000
	f := parsed(t, "a.mat", savedMaterial(1, "a.png", odd, 0))
	m, never := f.Materials[0], Word("never")
	if err := m.Apply(Edit{State: map[string]*Word{"depth_test": &never}}); err != nil {
		t.Fatal(err)
	}
	got, _ := f.Bytes()
	want := odd&^0xf0 | 0x70
	if state := m.State(hps.Plain("", nil), 0); uint64(state.BgfxState) != want || !bytes.Equal(got, savedMaterial(1, "a.png", want, 0)) || m.StateWords()["blend_mode"] != "" {
		t.Errorf("%x %v", state.BgfxState, m.StateWords())
	}
}

func TestTheWordsOfStateAreThoseOfThePackageHPS(t *testing.T) {
	for _, f := range stateFields() {
		for i, word := range f.words {
			if err := new(hps.MaterialState).Set(f.key, word); err != nil || f.wordOf(f.bits[i]) != word {
				t.Error(f.key, word, err)
			}
		}
	}
}

func TestACutBinaryMaterialIsAnError(t *testing.T) {
	whole := savedMaterial(1, "a.png", usualState, 0)
	for size := 2; size < len(whole); size++ {
		if f, diags := Parse("a.mat", whole[:size]); f != nil || !strings.Contains(diags[0].Error(), "a.mat") {
			t.Fatal(size, diags)
		}
	}
}

func FuzzBinary(f *testing.F) {
	material := savedMaterial(1, "a.png", usualState, 0)
	f.Add(material)
	f.Add(cookedScene(material))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, _ := Parse("a.mat", data)
		if file == nil || len(file.Materials) == 0 || file.Materials[0].Apply(Edit{Program: "b.hps"}) != nil {
			return
		}
		saved, err := file.Bytes()
		if again, diags := Parse("a.mat", saved); err == nil && (again == nil || again.Materials[0].Program != "b.hps" || len(again.Materials) != len(file.Materials)) {
			t.Errorf("%q was saved as %q: %v", data, saved, diags)
		}
	})
}

func TestStateWordsHaveTheEnginesDefaults(t *testing.T) {
	file, _ := Parse("a.mat", []byte(`{"program": "a.hps"}`))
	if words := file.Materials[0].StateWords(); words["depth_test"] != "less" || words["face_culling"] != "cw" || words["blend_mode"] != "opaque" {
		t.Error(words)
	}
}
