package client_test

import (
	"bytes"
	"fmt"

	"github.com/hpsc/hpsc/watch/client"
)

func ExampleSource() {
	fmt.Println(bytes.Contains(client.Source("lua"), []byte("hpsc-feed.txt")), client.Source("cobol") == nil)
	// Output: true true
}
