package solve

import (
	"strconv"
	"strings"
)

// readNumbers reads plain decimal numbers that commas or spaces separate. It is
// the quick way through a long list, and reports false for anything else.
func readNumbers(text string) ([]float64, bool) {
	values := make([]float64, 0, strings.Count(text, ",")+1)
	needNumber := true
	for i := 0; i < len(text); {
		switch c := text[i]; {
		case isSpace(c):
			i++
		case c == ',' && !needNumber:
			needNumber = true
			i++
		default:
			from := i
			for i < len(text) && inNumber(text[i]) {
				i++
			}
			v, err := strconv.ParseFloat(text[from:i], 64)
			if err != nil {
				return nil, false
			}
			values, needNumber = append(values, v), false
		}
	}
	return values, !needNumber
}

func inNumber(c byte) bool {
	return '0' <= c && c <= '9' || c == '.' || c == '-' || c == '+' || c == 'e' || c == 'E'
}

// unbracket removes one pair of round or square brackets that encloses all of text.
func unbracket(text string) (string, bool) {
	last := len(text) - 1
	if last < 1 || (text[0] != '[' || text[last] != ']') && (text[0] != '(' || text[last] != ')') {
		return text, false
	}
	depth := 0
	for i := range last {
		if depth += nesting(text[i]); depth == 0 {
			return text, false
		}
	}
	return text[1:last], true
}

func nesting(c byte) int {
	switch c {
	case '(', '[', '{':
		return 1
	case ')', ']', '}':
		return -1
	}
	return 0
}

// splitOutside cuts text at each separator that no bracket encloses.
func splitOutside(text string, separates func(at int) bool) []string {
	var parts []string
	depth, from := 0, 0
	for i := range len(text) {
		if depth += nesting(text[i]); depth == 0 && separates(i) {
			parts, from = append(parts, text[from:i]), i+1
		}
	}
	return append(parts, text[from:])
}
