// Package shader is the compiler: it turns the sources of a program into a binary for each of its slots.
// A slot is one variant at one stage of the pipeline. The package knows no folder, manifest or cache on disk.
//
// One shader goes through these packages, in this order:
//
//	sources      finds the file and its headers, and cuts each into tokens
//	preprocess   makes the token stream of one slot
//	compose, raw turn atoms and plain HLSL into ordinary functions
//	syntax       parses one declaration at a time
//	check        resolves names and types, and makes the IR
//	ir/simplify  folds constants, and drops what main cannot reach
//	back/...     prints or encodes the IR for one API, which package target chooses
//
// A program has hundreds of slots, and most are nearly alike. Three things keep that cheap:
//
//   - The preprocessor asks for a define only when it needs the value. A slot that would give the same
//     answers as an earlier one is not even preprocessed. See package decision.
//   - Two slots whose token streams are equal share one binary. See binary.go.
//   - In a stream that is new, the checker, the simplifier and the printers reuse
//     what they have made of the declarations and statements that they have met before.
//
// A Compiler does all this for whole programs. CompileSlot compiles one slot with none of the sharing.
package shader
