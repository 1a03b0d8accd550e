package diag_test

import (
	"fmt"
	"testing"

	"github.com/hpsc/hpsc/hps/diag"
)

func ExampleAt() {
	d := diag.At(diag.Error, "a.sc", []byte("one\r\né = two;"), 10, "two is not declared")
	fmt.Println(d.Detail())
	// Output:
	// a.sc:2:5: error: two is not declared
	//   é = two;
	//       ^
}

func TestSuggest(t *testing.T) {
	known := []string{"features", "uniforms", "OptionalNormalMap", "Vec4", "x"}
	for name, want := range map[string]string{
		"Features": "features", "fetaures": "features", "unifroms": "uniforms", "NormalMap": "OptionalNormalMap",
		"vec3": "Vec4", "y": "", "nothing_like_it": "", "features": "",
	} {
		if want != "" {
			want = fmt.Sprintf("; did you mean %q?", want)
		}
		if got := diag.Suggest(name, known); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", name, got, want)
		}
	}
}
