package toolchain

import (
	"bytes"
	"errors"
	"fmt"
	"sync"
	"syscall"
	"unsafe"

	"golang.org/x/sys/windows"
)

// d3dCompiler is looked for beside the executable and then in the system's folder, and never in the current one.
var d3dCompiler = sync.OnceValues(func() (*windows.DLL, error) {
	const name = "d3dcompiler_47.dll"
	handle, err := windows.LoadLibraryEx(name, 0, windows.LOAD_LIBRARY_SEARCH_APPLICATION_DIR|windows.LOAD_LIBRARY_SEARCH_SYSTEM32)
	return &windows.DLL{Name: name, Handle: handle}, err
})

func loadD3DCompiler() (path string, err error) {
	library, err := d3dCompiler()
	if err != nil {
		return "", err
	}
	name := make([]uint16, windows.MAX_LONG_PATH)
	n, err := windows.GetModuleFileName(library.Handle, &name[0], uint32(len(name)))
	return windows.UTF16ToString(name[:n]), err
}

// blob is an ID3DBlob.
type blob struct {
	methods *struct{ queryInterface, addRef, release, pointer, size uintptr }
}

// take returns a blob's bytes, and releases it.
func (b *blob) take() []byte {
	if b == nil {
		return nil
	}
	start, _, _ := syscall.SyscallN(b.methods.pointer, uintptr(unsafe.Pointer(b)))
	size, _, _ := syscall.SyscallN(b.methods.size, uintptr(unsafe.Pointer(b)))
	// The memory is the library's, so the collector never moves it.
	data := bytes.Clone(unsafe.Slice(*(**byte)(unsafe.Pointer(&start)), size))
	_, _, _ = syscall.SyscallN(b.methods.release, uintptr(unsafe.Pointer(b))) // it gives only a count
	return data
}

// d3dCompile compiles HLSL, and strips the result as shaderc does.
func d3dCompile(source []byte, profile string, flags uint32) ([]byte, error) {
	library, _ := d3dCompiler() // it has been loaded
	compile, compileErr := library.FindProc("D3DCompile")
	strip, stripErr := library.FindProc("D3DStripShader")
	if err := errors.Join(compileErr, stripErr); err != nil {
		return nil, err
	}
	name, entry, target := []byte("hlsl\x00"), []byte("main\x00"), []byte(profile+"\x00")
	var compiled, messages, stripped *blob
	status, _, _ := compile.Call(uintptr(unsafe.Pointer(&source[0])), uintptr(len(source)), uintptr(unsafe.Pointer(&name[0])), 0, 0,
		uintptr(unsafe.Pointer(&entry[0])), uintptr(unsafe.Pointer(&target[0])), uintptr(flags), 0,
		uintptr(unsafe.Pointer(&compiled)), uintptr(unsafe.Pointer(&messages)))
	code, text := compiled.take(), messages.take()
	if int32(status) < 0 || len(code) == 0 {
		return nil, fmt.Errorf("status %#x\n%s", uint32(status), bytes.TrimRight(text, "\x00"))
	}
	const reflectionAndTests = 1 | 4
	status, _, _ = strip.Call(uintptr(unsafe.Pointer(&code[0])), uintptr(len(code)), reflectionAndTests, uintptr(unsafe.Pointer(&stripped)))
	if int32(status) < 0 {
		return code, nil // reflection only takes room
	}
	return stripped.take(), nil
}
