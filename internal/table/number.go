package table

import (
	"strconv"
	"strings"
)

// form is what a cell holds and, for a number, what it shows of the decimal mark.
type form uint8

const (
	words form = iota // no number
	missing
	tooLarge
	whole      // 12, 1e5, 1 234
	point      // 1.5, 1,234.5, 1,234,567
	comma      // 1,5, 1.234,5, 1.234.567
	maybePoint // 1.234, where the point may mark thousands
	maybeComma // 1,234
	forms
)

func (f form) isNumber() bool { return f >= whole }

// isThousands reports whether a decimal mark makes a doubtful cell a whole number.
func (f form) isThousands(decimal form) bool {
	return f == maybePoint && decimal == comma || f == maybeComma && decimal == point
}

func formOf(cell string) form {
	_, f := number(cell, whole)
	return f
}

func isNumber(cell string) bool { return formOf(cell).isNumber() }

func isWords(cell string) bool { return formOf(cell) == words }

// number reads a cell. The mark of 1.234 or 1,234 is taken as the decimal one,
// unless decimal (point, comma, or whole for unknown) is the other.
func number(cell string, decimal form) (float64, form) {
	if value, f, ok := plainNumber(cell); ok && !f.isThousands(decimal) {
		return value, f
	}
	switch cell {
	case "", "NA", "na", "N/A", "n/a", "N.A.", "n.a.", "#N/A", "#NV", "<NA>", "NaN", "nan", "-nan", "NAN", "null", "NULL", "None", "missing":
		return 0, missing
	}
	if c := cell[0] | 0x20; 'a' <= c && c <= 'z' {
		return 0, words
	}
	var room [32]byte
	digits, f := respell(room[:0], cell, decimal)
	if f == words {
		return 0, words
	}
	value, err := strconv.ParseFloat(string(digits), 64)
	if err != nil {
		return 0, tooLarge
	}
	return value, f
}

func isDigit(c byte) bool { return c-'0' <= 9 }

// respell appends a number in the spelling of strconv.
func respell(out []byte, cell string, decimal form) ([]byte, form) {
	out, rest := appendSign(out, toASCII(cell))
	length := 0
	for length < len(rest) && (isDigit(rest[length]) || strings.IndexByte(".,' ", rest[length]) >= 0) {
		length++
	}
	mantissa, exponent := rest[:length], rest[length:]
	integer, fraction, f := splitMantissa(mantissa)
	switch {
	case exponent != "" && f == maybePoint:
		f = point
	case exponent != "" && f == maybeComma:
		f = comma
	case f.isThousands(decimal):
		integer, fraction = mantissa, ""
	}
	if integer == "" && fraction == "" || !allDigits(fraction) || !allDigits(integer) && !isGrouped(integer) {
		return nil, words
	}
	for i := range len(integer) {
		if isDigit(integer[i]) {
			out = append(out, integer[i])
		}
	}
	if fraction != "" {
		out = append(append(out, '.'), fraction...)
	}
	if exponent == "" {
		return out, f
	}
	out, power := appendSign(append(out, 'e'), exponent[1:])
	if strings.IndexByte("eEdD", exponent[0]) < 0 || power == "" || !allDigits(power) || exponent[0]|0x20 == 'd' && f == whole {
		return nil, words
	}
	return append(out, power...), f
}

func appendSign(out []byte, s string) ([]byte, string) {
	if rest, negative := strings.CutPrefix(s, "-"); negative {
		return append(out, '-'), rest
	}
	return out, strings.TrimPrefix(s, "+")
}

func toASCII(cell string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < 0x80:
		case strings.ContainsRune("−–‐‑‒", r):
			return '-'
		case strings.ContainsRune("\u00a0\u2007\u2009\u202f", r):
			return ' '
		case r == '’':
			return '\''
		case '！' <= r && r <= '～': // full-width forms
			return r - '！' + '!'
		}
		return r
	}, cell)
}

// splitMantissa cuts at the decimal mark: the last point or comma, unless it is repeated.
func splitMantissa(s string) (integer, fraction string, f form) {
	at := max(strings.LastIndexByte(s, '.'), strings.LastIndexByte(s, ','))
	if at < 0 {
		return s, "", whole
	}
	integer, fraction = s[:at], s[at+1:]
	switch repeated := strings.IndexByte(integer, s[at]) >= 0; {
	case repeated && s[at] == ',':
		return s, "", point
	case repeated:
		return s, "", comma
	case s[at] == ',' && fraction == "":
		return "", "", words
	}
	return integer, fraction, markForm(s[at], len(fraction) == 3 && allDigits(integer) && isGrouped(s))
}

func allDigits(s string) bool {
	for i := range len(s) {
		if !isDigit(s[i]) {
			return false
		}
	}
	return true
}

// isGrouped recognises 1,234,567 with any one mark, and India's 12,34,567.
func isGrouped(s string) bool {
	lead := strings.IndexAny(s, ".,' ")
	if lead < 1 || lead > 3 || s[0] == '0' {
		return false
	}
	mark := s[lead : lead+1]
	for rest, more := s[lead+1:], true; more; {
		var group string
		group, rest, more = strings.Cut(rest, mark)
		if !allDigits(group) || len(group) != 3 && (len(group) != 2 || !more || mark != "," || lead == 3) {
			return false
		}
	}
	return true
}
