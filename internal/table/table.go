// Package table reads files of numbers as people really save them. It works
// out the encoding, separator, header and decimal mark, and refuses to guess
// where a file has two readings.
package table

import (
	"errors"
	"fmt"
	"strings"
	"unsafe"
)

// Table is a file whose layout is known. Its cells are read on demand, so
// only the columns in use need be numbers. It may be shared between goroutines.
type Table struct {
	layout
	names   []string         // of each column
	listed  []string         // names and their short forms
	columns map[string][]int // by any name; several make the name ambiguous
	folded  map[string]string
}

// Error is a fault at one place in a file.
type Error struct {
	Line    int    // from 1
	Column  int    // the cell's number in its row, from 1
	Message string // the place, the cause and the fix
}

// Error returns the message.
func (e *Error) Error() string { return e.Message }

// Read finds the layout of a file. The table keeps data, which must not change afterwards.
func Read(data []byte) (*Table, error) {
	l, err := open(data)
	if err != nil {
		return nil, err
	}
	t := &Table{layout: l}
	t.name()
	return t, nil
}

func open(data []byte) (layout, error) {
	text, err := decode(unsafe.String(unsafe.SliceData(data), len(data))) // a copy would add a fifth to the time
	if err != nil {
		return layout{}, err
	}
	text = unifyLineEnds(text)
	if strings.TrimSpace(text) == "" {
		return layout{}, errors.New("the file is empty")
	}
	return findLayout(text)
}

// errorAt returns an error in a column, counted from 0, on the line that holds text[at].
func (l *layout) errorAt(at, column int, format string, args ...any) *Error {
	e := &Error{Line: l.lineOf(at), Column: column + 1}
	name := ""
	if column < len(l.header) && l.header[column] != "" {
		name = " (" + printable(abridge(l.header[column])) + ")"
	}
	e.Message = fmt.Sprintf("line %d, column %d%s: %s", e.Line, e.Column, name, fmt.Sprintf(format, args...))
	return e
}

func (l *layout) lineOf(at int) int { return 1 + strings.Count(l.text[:at], "\n") }

func abridge(s string) string {
	const longest = 40
	if len(s) <= longest {
		return s
	}
	return strings.ToValidUTF8(s[:longest], "") + "..."
}
