package scene_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/hpsc/hpsc/hps/text"
	"github.com/hpsc/hpsc/internal/scene"
)

func cook(source []byte) ([]byte, error) {
	root, err := text.ParseJSON("a.scn", source)
	if err != nil {
		return nil, err
	}
	// This is the binary form of {"program": "p.hps"}.
	const material = "\x05\x00p.hps\x00\x00\x00\x00\x1f\x00\x00\x00\x50\x00\x00\x01\x00\x00\x00\x00\x00"
	return scene.Cook(root, func(int) ([]byte, error) { return []byte(material), nil })
}

func readFile(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Each .cooked file holds the bytes that HARFANG 3.2.7's assetc gives for our scene of that name. With HPSC_HARFANG, it is asked again.
func TestASceneIsCookedAsAssetcDoes(t *testing.T) {
	out := t.TempDir()
	assetc := os.Getenv("HPSC_HARFANG")
	if assetc != "" {
		if said, err := exec.Command(assetc, "testdata", out, "-api", "GL").CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
	}
	for _, name := range []string{"everything", "older"} {
		want := readFile(t, "testdata/"+name+".cooked")
		if got, err := cook(readFile(t, "testdata/"+name+".scn")); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s: %v\n got %q\nwant %q", name, err, got, want)
		}
		if assetc != "" && !bytes.Equal(readFile(t, filepath.Join(out, name+".scn")), want) {
			t.Errorf("assetc cooks %s otherwise", name)
		}
	}
}

func TestABadSceneIsAnErrorAtItsPlace(t *testing.T) {
	for source, want := range map[string]string{
		`{"nodes": [{"idx": 0, "name": "n", "components": [3]}]}`:                                 `a.scn:1:51: error: the scene has no item 3 in "transforms"`,
		`{"nodes": [{"idx": 0}]}`:                                                                 `a.scn:1:12: error: the key "name" is missing`,
		`{"canvas": {"color": [1, 2]}}`:                                                           "a.scn:1:22: error: this must have 4 numbers",
		`{"environment": {"fog_near": "far"}}`:                                                    "this must be a number, not a string",
		`{"key_values": {"a": "` + strings.Repeat("x", 1<<16) + `"}}`:                             "too long for the engine's binary form",
		`{"anims": [{"idx": 0, "anim": {"t_start": 0, "t_end": 1, "int": [{"keys": [{}, 1]}]}}]}`: `the key "target" is missing`,
	} {
		if _, err := cook([]byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %s, got %v", want, err)
		}
	}
}
