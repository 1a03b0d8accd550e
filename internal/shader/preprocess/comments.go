package preprocess

import (
	"bytes"
	"regexp"

	"github.com/hpsc/hpsc/internal/shader/token"
)

// This file keeps comments, for a program that reads the preprocessed source. The lexer drops them, so they are taken from the files' text.

// Comment is one that no #if has skipped.
type Comment struct {
	Text       string
	StartsLine bool

	pos token.Pos
	// group is where the tokens start that were read with it, and code is how many tokens the output had by then.
	group token.Pos
	code  int
}

// Precedes reports whether the comment stands before a token of the output's code, which has an index there.
func (c Comment) Precedes(t token.Token, index int) bool {
	isEarlierInGroup := t.Pos >= c.group && t.Pos < c.pos
	return index >= c.code && !isEarlierInGroup
}

// commentOrString matches strings too, so that nothing in one is taken for a comment.
var commentOrString = regexp.MustCompile(`"[^"\n]*"|//(?:[\x00-\t\v-\x7f]\\\n|.)*|/\*(?s:.*?)\*/`)

func commentsOf(f *token.File) (comments []Comment) {
	for _, match := range commentOrString.FindAllIndex(f.Text, -1) {
		if f.Text[match[0]] == '"' {
			continue
		}
		before := bytes.TrimRight(f.Text[:match[0]], " \t")
		comments = append(comments, Comment{
			Text:       string(f.Text[match[0]:match[1]]),
			StartsLine: len(before) == 0 || before[len(before)-1] == '\n',
			pos:        f.Start() + token.Pos(match[0]),
		})
	}
	return comments
}

// passComments keeps or skips the comments of a file up to the last token of a group. With a nil group it takes all that are left.
func (p *Preprocessor) passComments(f *openFile, g *group) {
	for ; len(f.comments) > 0; f.comments = f.comments[1:] {
		c := f.comments[0]
		if g != nil && c.pos > g.lastPos() {
			return
		}
		c.group = c.pos
		if g != nil && g.directive == text {
			c.group = g.tokens[0].Pos
		}
		c.code = len(p.out.Code)
		if p.live() {
			p.out.Comments = append(p.out.Comments, c)
		}
	}
}

func (g *group) lastPos() token.Pos {
	if len(g.tokens) == 0 {
		return g.head.Pos
	}
	return g.tokens[len(g.tokens)-1].Pos
}
