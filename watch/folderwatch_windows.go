package watch

import (
	"encoding/binary"
	"errors"
	"path/filepath"
	"sync"
	"unicode/utf16"

	"golang.org/x/sys/windows"
)

// folderWatch reads the events of one folder with ReadDirectoryChangesW, in a goroutine of its own.
type folderWatch struct {
	watchedFolder
	handle     windows.Handle
	overlapped windows.Overlapped
	buffer     []byte
	// done is closed when the goroutine has ended.
	done chan struct{}

	// mu keeps a new read from starting just after close has cancelled the last one.
	mu       sync.Mutex
	isClosed bool
}

// openFolder lets others rename and delete the folder.
func openFolder(path string) (windows.Handle, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return 0, err
	}
	const share = windows.FILE_SHARE_READ | windows.FILE_SHARE_WRITE | windows.FILE_SHARE_DELETE
	const flags = windows.FILE_FLAG_BACKUP_SEMANTICS | windows.FILE_FLAG_OVERLAPPED
	return windows.CreateFile(name, windows.FILE_LIST_DIRECTORY, share, nil, windows.OPEN_EXISTING, flags, 0)
}

// watchFolder calls report for every change from now on, with unknownPath if events were lost.
func watchFolder(folder watchedFolder, report func(path string, isRenamed bool)) (*folderWatch, error) {
	const bufferSize = 64 << 10 // the most that works over a network
	handle, err := openFolder(folder.path)
	if err != nil {
		return nil, err
	}
	w := &folderWatch{watchedFolder: folder, handle: handle, buffer: make([]byte, bufferSize), done: make(chan struct{})}
	w.overlapped.HEvent, err = windows.CreateEvent(nil, 1, 0, nil)
	if err == nil {
		err = w.startRead() // Windows keeps events only from the first read on
	}
	if err != nil {
		w.closeHandles()
		return nil, err
	}
	go w.listen(report)
	return w, nil
}

var errWatchClosed = errors.New("the watch is closed")

func (w *folderWatch) startRead() error {
	const changes = windows.FILE_NOTIFY_CHANGE_FILE_NAME | windows.FILE_NOTIFY_CHANGE_DIR_NAME |
		windows.FILE_NOTIFY_CHANGE_SIZE | windows.FILE_NOTIFY_CHANGE_LAST_WRITE
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.isClosed {
		return errWatchClosed
	}
	return windows.ReadDirectoryChanges(w.handle, &w.buffer[0], uint32(len(w.buffer)), w.isRecursive, changes, nil, &w.overlapped, 0)
}

func (w *folderWatch) listen(report func(path string, isRenamed bool)) {
	for {
		var size uint32
		readErr := windows.GetOverlappedResult(w.handle, &w.overlapped, &size, true)
		if readErr == nil {
			w.parse(w.buffer[:size], report)
		}
		isEventLost := readErr != nil || size == 0 // no bytes means that the buffer has overflowed
		if errors.Is(readErr, windows.ERROR_ACCESS_DENIED) || w.startRead() != nil {
			break // the folder is gone, or the watch is closed
		}
		if isEventLost {
			report(unknownPath, true)
		}
	}
	w.mu.Lock()
	isClosed := w.isClosed
	w.mu.Unlock()
	close(w.done)
	if !isClosed {
		report(unknownPath, true)
	}
}

// parse reads a chain of FILE_NOTIFY_INFORMATION: the offset of the next, an action, the size of the name, and the name in UTF-16.
func (w *folderWatch) parse(data []byte, report func(path string, isRenamed bool)) {
	const headerSize = 12
	for len(data) >= headerSize {
		next := binary.LittleEndian.Uint32(data)
		action := binary.LittleEndian.Uint32(data[4:])
		name := make([]uint16, binary.LittleEndian.Uint32(data[8:])/2)
		for i := range name {
			name[i] = binary.LittleEndian.Uint16(data[headerSize+2*i:])
		}
		report(filepath.Join(w.path, string(utf16.Decode(name))), action != windows.FILE_ACTION_MODIFIED)
		if next == 0 {
			return
		}
		data = data[next:]
	}
}

// isInPlace reports whether the watch still runs, and its path still leads to the folder that it has open.
func (w *folderWatch) isInPlace() bool {
	select {
	case <-w.done:
		return false
	default:
	}
	other, err := openFolder(w.path)
	if err != nil {
		return false
	}
	defer func() { _ = windows.CloseHandle(other) }() // nothing was written
	var was, now windows.ByHandleFileInformation
	if windows.GetFileInformationByHandle(w.handle, &was) != nil || windows.GetFileInformationByHandle(other, &now) != nil {
		return false
	}
	return was.VolumeSerialNumber == now.VolumeSerialNumber && was.FileIndexHigh == now.FileIndexHigh && was.FileIndexLow == now.FileIndexLow
}

func (w *folderWatch) close() {
	w.mu.Lock()
	w.isClosed = true
	_ = windows.CancelIoEx(w.handle, &w.overlapped) // it fails if no read is under way
	w.mu.Unlock()
	<-w.done
	w.closeHandles()
}

// closeHandles ignores errors, since nothing was written.
func (w *folderWatch) closeHandles() {
	_ = windows.CloseHandle(w.overlapped.HEvent)
	_ = windows.CloseHandle(w.handle)
}
