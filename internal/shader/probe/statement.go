package probe

import (
	"slices"

	"github.com/hpsc/hpsc/internal/shader/syntax"
	"github.com/hpsc/hpsc/internal/shader/token"
)

// statement is a run of a function's tokens up to a semicolon or a brace. A function's own head is one too.
type statement struct {
	function string
	// start, body and end are indices: of its first token, of the first after heads such as "if (c)" and "case 1:", and of the semicolon or brace.
	start, body, end int
	// isLast says that end closes the function.
	isLast bool
}

// statements cuts up the functions of some code.
func statements(set *token.Set, code []token.Token) (all []statement) {
	function := ""
	start := 0
	blocks := 0
	brackets := 0
	for i, t := range code {
		startsList := t.Sym == token.LBrace && (brackets > 0 || i > 0 && set.Text(code[i-1].Sym) == "=")
		brackets += syntax.Nesting(t.Sym)
		switch {
		case startsList:
			brackets++
			continue
		case t.Sym == token.RBrace && brackets > 0:
			brackets--
			continue
		case brackets > 0:
			continue
		case t.Sym == token.LBrace:
			if blocks == 0 {
				function = functionName(set, code[start:i])
			}
			blocks++
		case t.Sym == token.RBrace:
			blocks--
		case set.Text(t.Sym) != ";":
			continue
		}
		if function != "" {
			all = append(all, statement{function, start, start + headLength(set, code[start:i]), i, blocks == 0})
		}
		if blocks == 0 {
			function = ""
		}
		start = i + 1
	}
	return all
}

// functionName returns "" for a head that is not a function's.
func functionName(set *token.Set, head []token.Token) string {
	depth := 0
	for i := len(head) - 1; i > 0 && head[len(head)-1].Sym == token.RParen; i-- {
		depth += syntax.Nesting(head[i].Sym)
		if depth == 0 {
			return set.Text(head[i-1].Sym)
		}
	}
	return ""
}

// headLength counts the tokens of the attributes, labels and conditions that a statement starts with.
func headLength(set *token.Set, tokens []token.Token) (n int) {
	for n < len(tokens) {
		switch set.Text(tokens[n].Sym) {
		case "else", "do":
			n++
		case "if", "for", "while", "switch":
			n += 1 + bracketLength(tokens[n+1:])
		case "[":
			n += bracketLength(tokens[n:])
		case "case", "default":
			n += 1 + max(0, slices.IndexFunc(tokens[n:], func(t token.Token) bool { return t.Sym == token.Colon }))
		default:
			return n
		}
	}
	return n
}

func bracketLength(tokens []token.Token) int {
	depth := 0
	for i, t := range tokens {
		depth += syntax.Nesting(t.Sym)
		if depth == 0 {
			return i + 1
		}
	}
	return len(tokens)
}

// addProbe places a call where it sees what the token at an index sees: after the statement, or before it if that tests or jumps.
func (s statement) addProbe(set *token.Set, code []token.Token, at int, call string, before map[int]string) {
	isInHead := at < s.body
	tests := slices.Contains([]string{"if", "switch"}, set.Text(code[s.start].Sym))
	jumps := slices.Contains([]string{"return", "discard", "break", "continue"}, set.Text(code[s.body].Sym))
	// Such a body needs braces to take a second statement. Any other may be a declaration, which braces would hide.
	isLoneBody := s.body > s.start && code[s.body-1].Sym != token.Colon
	switch {
	case isInHead && tests:
		before[s.start] += call
	case code[s.end].Sym == token.LBrace || s.body == s.end:
		before[s.end+1] += call
	case isInHead || jumps:
		before[s.body] += "{" + call
		before[s.end+1] += "}"
	case isLoneBody:
		before[s.body] += "{"
		before[s.end+1] += call + "}"
	default:
		before[s.end+1] += call
	}
}
