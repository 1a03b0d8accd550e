// Package docs gives the code the parts of the manual that it reads.
package docs

import _ "embed" // for the schema

// HPSSchema is the JSON Schema of an .hps file, from which the language server completes.
//
//go:embed hps.schema.json
var HPSSchema []byte
