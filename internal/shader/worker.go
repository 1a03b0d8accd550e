package shader

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/hpsc/hpsc/internal/bgfx"
	"github.com/hpsc/hpsc/internal/shader/preprocess"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// worker holds one goroutine's buffers, and its caches of declarations and statements.
type worker struct {
	session *Session
	set     *token.Set
	// A batch goes back and forth between the two sources of a pair, and each has its own preprocessor to resume.
	preprocessors map[bgfx.Kind]*preprocess.Preprocessor
	passes        *passes

	// keepsComments says that its streams are only spelled out, with their comments.
	keepsComments bool
	onBranch      func(pos token.Pos, isLive bool)
	// These are buffers, which each stream uses again.
	stream             stream
	keyBytes           []byte
	digest, codeDigest token.Digest
}

func (s *Session) newWorker() *worker {
	set := s.Loader.Set
	return &worker{session: s, set: set, preprocessors: map[bgfx.Kind]*preprocess.Preprocessor{}, passes: newPasses(s.Target, set)}
}

func (w *worker) preprocessor(kind bgfx.Kind) *preprocess.Preprocessor {
	if w.preprocessors[kind] == nil {
		w.preprocessors[kind] = preprocess.New(w.set)
	}
	return w.preprocessors[kind]
}

// dropCaches forgets all that the worker has made of declarations.
func (w *worker) dropCaches() { w.passes = newPasses(w.session.Target, w.set) }

// recoverFault turns a panic into an error in the shader at hand, so that the others can go on. It must be deferred.
func (s *stream) recoverFault(reports *[]token.Report) {
	fault := recover()
	if fault == nil {
		return
	}
	s.worker.dropCaches()
	report := token.Errorf(s.start, "hpsc has a fault of its own on this shader (%v); please report it, with the shader", fault)
	report.Note = "in " + faultingFunction()
	*reports = append(*reports, report)
}

// faultingFunction names where a panic that is being recovered began.
func faultingFunction() string {
	var callers [32]uintptr
	const deferredFrames = 3
	frames := runtime.CallersFrames(callers[:runtime.Callers(deferredFrames, callers[:])])
	for {
		frame, more := frames.Next()
		passesOn := strings.HasPrefix(frame.Function, "runtime.") || strings.HasSuffix(frame.Function, "token.Catch")
		if !passesOn || !more {
			return fmt.Sprintf("%s, line %d", filepath.Base(frame.Function), frame.Line)
		}
	}
}
