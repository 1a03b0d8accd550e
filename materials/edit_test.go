package materials_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	json "github.com/goccy/go-json"

	"github.com/hpsc/hpsc/materials"
)

func editOf(t testing.TB, source string) (e materials.Edit) {
	t.Helper()
	if err := json.Unmarshal([]byte(source), &e); err != nil {
		t.Fatal(err)
	}
	return e
}

const scene = `{
	"unknown": [1.50, "é"],
	"objects": [
		{"materials": [{"program": "other.hps"}]},
		{
			"materials": [
				{
					"flags": ["DiffuseUV1", "EnableSkinning"], // a comment
					"program": "lit.hps",
					"textures": [
						{
							"name": "uSelfMap",
							"stage": 4,
							"texture": {"flags": 0, "name": "old.png"}
						}
					],
					"values": [{"name": "c", "type": "vec4", "value": [1.000, 0.50, 0, 1]}]
				}
			]
		}
	]
}`

// edits holds an edit, and the one piece of the scene's text that it replaces.
var edits = [][3]string{
	{`{"flags": {"DiffuseUV1": true, "AmbientUV1": false}, "values": {"c": [1, 0.5, 0, 1]}}`, "", ""},
	{`{"flags": {"DiffuseUV1": false}}`, `"DiffuseUV1", `, ""},
	{`{"flags": {"EnableSkinning": false}}`, `, "EnableSkinning"`, ""},
	{`{"flags": {"EnableAlphaCut": true}}`, `"EnableSkinning"`, `"EnableSkinning", "EnableAlphaCut"`},
	{`{"values": {"c": [1, 0.25, 0, 1]}}`, "0.50,", "0.25,"},
	{`{"values": {"c": null}}`, `{"name": "c", "type": "vec4", "value": [1.000, 0.50, 0, 1]}`, ""},
	{`{"textures": {"uSelfMap": {"path": "new.png"}}}`, "old.png", "new.png"},
	{`{"textures": {"uNormalMap": {"path": "n.png"}}}`, "}\n\t\t\t\t\t],", "},\n\t\t\t\t\t\t{\n\t\t\t\t\t\t\t\"name\": \"uNormalMap\",\n\t\t\t\t\t\t\t\"path\": \"n.png\",\n\t\t\t\t\t\t\t\"stage\": 2\n\t\t\t\t\t\t}\n\t\t\t\t\t],"},
	{`{"bindings": {"quality": 2}, "state": {"write_z": false}}`, "1]}]", "1]}],\n\t\t\t\t\t\"bindings\": {\"quality\": 2},\n\t\t\t\t\t\"write_z\": false"},
}

func TestAnEditChangesOnlyWhatItNames(t *testing.T) {
	for _, c := range edits {
		for name, encode := range map[string]func(string) string{
			"plain": func(s string) string { return s },
			"CRLF":  func(s string) string { return "\ufeff" + strings.ReplaceAll(s, "\n", "\r\n") },
			"Latin": func(s string) string { return strings.ReplaceAll(s, "é", "\xe9") },
		} {
			f, _ := materials.Parse("a.scn", []byte(encode(scene)))
			err := f.Materials[1].Apply(editOf(t, c[0]))
			if got, _ := f.Bytes(); err != nil || string(got) != encode(strings.Replace(scene, c[1], c[2], 1)) {
				t.Errorf("%s, %s: %v\n%s", c[0], name, err, got)
			}
		}
	}
}

func TestAFailedEditChangesNothing(t *testing.T) {
	for _, source := range []string{
		`{"values": {"c": [0, 0, 0, 0]}, "flags": {"Skinning": true}}`, `{"values": {"c": [1, 2, 3]}}`, `{"textures": {"mine": {"path": "a.png"}}}`,
		`{"textures": {"mine": {"path": "a.png", "stage": -1}}}`, `{"state": {"blend_mode": "glow"}}`, `{"state": {"program": "x"}}`,
	} {
		f, _ := materials.Parse("a.scn", []byte(scene))
		err := f.Materials[1].Apply(editOf(t, source))
		if got, _ := f.Bytes(); err == nil || string(got) != scene {
			t.Errorf("%s: %v", source, err)
		}
	}
}

func TestSave(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "a.scn"), filepath.Join(dir, "link.scn")
	if err := os.WriteFile(path, []byte(scene), 0o640); err != nil {
		t.Fatal(err)
	}
	names, mode := 2, os.FileMode(0o640)
	if runtime.GOOS == "windows" { // which has no such modes, and wants a privilege for a link
		link, names, mode = path, 1, 0o666
	} else if err := os.Symlink(path, link); err != nil {
		t.Fatal(err)
	}
	f, _ := materials.Load(link)
	for _, flag := range []string{"AmbientUV1", "SpecularUV1"} {
		if err := errors.Join(f.Materials[0].Apply(materials.Edit{Flags: map[string]bool{flag: true}}), f.Save()); err != nil {
			t.Fatal(err)
		}
	}
	saved, _ := materials.Load(path)
	info, _ := os.Stat(path)
	if entries, _ := os.ReadDir(dir); len(saved.Materials[0].Flags) != 2 || info.Mode().Perm() != mode || len(entries) != names {
		t.Errorf("flags %v, mode %v, files %v", saved.Materials[0].Flags, info.Mode(), entries)
	}
	if err := os.WriteFile(path, []byte("{}"), 0o640); err != nil {
		t.Fatal(err)
	}
	err := f.Save()
	if data, _ := os.ReadFile(path); !errors.Is(err, materials.ErrChanged) || string(data) != "{}" {
		t.Errorf("saving over a changed file: %v, %s", err, data)
	}
}

func FuzzMaterials(f *testing.F) {
	for i := range edits {
		f.Add([]byte(scene), true, uint8(i))
		f.Add([]byte(badFiles[i%len(badFiles)][1]), false, uint8(i))
	}
	p := program(f, language)
	f.Fuzz(func(t *testing.T, data []byte, isScene bool, edit uint8) {
		name := map[bool]string{false: "a.mat", true: "a.scn"}[isScene]
		file, _ := materials.Parse(name, data)
		if file == nil {
			return
		}
		if again, err := file.Bytes(); err != nil || !bytes.Equal(again, data) {
			t.Fatal("an unedited file changed:", err)
		}
		for _, m := range file.Materials {
			_ = m.Apply(editOf(t, edits[int(edit)%len(edits)][0])) // it may refuse
			resolved, _ := m.Resolve(p)
			m.Uniforms(p, resolved.Variant)
		}
		if edited, err := file.Bytes(); err == nil {
			if again, diags := materials.Parse(name, edited); again == nil || len(again.Materials) != len(file.Materials) {
				t.Fatal("an edit spoilt the file:", diags)
			}
		}
	})
}
