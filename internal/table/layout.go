package table

import (
	"errors"
	"slices"
	"strings"
)

// layout says where the cells of a file are.
type layout struct {
	text      string
	separator separator
	header    []string // nil if there is none
	headerAt  int
	prose     bool // the header is a comment that may be only a remark
	doubtful  *row // a title that may as well be a faulty row
	start     int  // offset of the first row of data
	width     int
	labelled  bool  // the first column is text
	hashIsID  bool  // rows open with #, so there are no comments
	marks     marks // of the first rows
}

// The layout is judged by the start of the file.
const (
	sampleRows  = 500
	sampleBytes = 256 << 10
)

// row is one row of the sample.
type row struct {
	at      int
	line    string // without the # of a comment
	cells   []string
	comment bool
	apart   bool // a blank row follows
	numbers int
	digits  int // bytes in the cells that are numbers
}

// reading is the sample as one separator divides it.
type reading struct {
	layout
	rows []row
	data []row // the rows from the first of data on that hold a number
	fits bool  // there is a header, as wide as the data
}

func findLayout(text string) (layout, error) {
	base := layout{text: text}
	candidates := []separator{'\t', ';', '|', ','}
	if first := strings.Trim(text[:lineEnd(text, 0)], "\"\r"); len(first) == 5 && strings.EqualFold(first[:4], "sep=") {
		base.start, candidates = lineEnd(text, 0), []separator{separator(first[4])} // Excel's hint
	}
	best := base.choose(candidates)
	if len(best.data) == 0 {
		base.hashIsID = true
		if other := base.choose(candidates); other.fits && other.width > 1 && other.labelled && !other.separator.isWhite() {
			best = other
		}
	}
	if len(best.data) == 0 {
		return layout{}, best.noNumbers()
	}
	if best.header == nil {
		return best.layout, best.checkTitle()
	}
	return best.layout, nil
}

func (r *reading) noNumbers() error {
	rows := slices.DeleteFunc(r.rows, func(w row) bool { return w.comment })
	switch first := strings.TrimSpace(r.text); {
	case first[0] == '{' || first[0] == '<':
		return errors.New("the file is JSON or markup, not a table; save it as CSV")
	case len(rows) < 2:
		return errors.New("the file has no rows of numbers")
	}
	last := rows[len(rows)-1]
	return r.errorAt(last.at, 0, "no row has a number, this one included: %q; write plain numbers, separated by commas, semicolons, tabs or spaces", abridge(trim(last.line)))
}

// choose picks the separator under which the sample makes the most sense.
func (l layout) choose(candidates []separator) *reading {
	head := l.text[:min(len(l.text), sampleBytes)]
	var best, wordsOnly *reading
	for _, s := range candidates {
		if strings.IndexByte(head, byte(s)) < 0 {
			continue
		}
		switch r := l.divide(s); {
		case r.width > 1 && (best == nil || r.score() > best.score()):
			best = r
		case len(r.data) == 0 && len(r.rows) > 1 && !slices.ContainsFunc(r.rows, func(w row) bool { return len(w.cells) == 1 }):
			wordsOnly = r
		}
	}
	// Commas may yet be decimal marks, and tabs mere padding.
	if best != nil && !best.mayBeWhite() {
		return best
	}
	white := l.divide(spaces)
	if !white.fits && strings.Contains(head, "  ") {
		if wide := l.divide(gaps); wide.fits && wide.width > 1 {
			white = wide
		}
	}
	switch {
	case best == nil && white.header == nil && wordsOnly != nil:
		return wordsOnly
	case best == nil && white.header == nil && white.width == 1 && white.marks.has(comma):
		return l.divide(',') // with no header, 1,5 is two cells on every row or none
	case best == nil:
	case white.fits && white.hasPlainHeader() && !white.hasLooseCommas():
	case white.width > 1 && white.isAllNumbers() && !best.fits && !best.isAllNumbers():
	default:
		return best
	}
	return white
}

func (r *reading) mayBeWhite() bool {
	switch r.separator {
	case ',':
		return !r.fits && (!r.isAllNumbers() || r.rows[0].at < r.start)
	case '\t':
		return !r.fits || r.isRagged()
	}
	return false
}

func (r *reading) isRagged() bool {
	return slices.ContainsFunc(r.data, func(w row) bool { return len(w.cells) != len(r.data[0].cells) })
}

func (r *reading) score() int {
	total := 0
	for _, w := range r.data {
		total += w.digits
	}
	if r.fits {
		total *= 2
	}
	return total
}

func (r *reading) isAllNumbers() bool {
	return !slices.ContainsFunc(r.data, func(w row) bool { return w.numbers != r.width || filled(w.cells) != r.width })
}

func (r *reading) hasLooseCommas() bool {
	loose := func(cell string) bool { return strings.Contains(cell, ",") && !isNumber(cell) }
	return slices.ContainsFunc(r.header, loose) || slices.ContainsFunc(r.data, func(w row) bool { return slices.ContainsFunc(w.cells, loose) })
}

// hasPlainHeader reports whether the header is no comment and stands right above the data.
func (r *reading) hasPlainHeader() bool {
	return slices.ContainsFunc(r.rows, func(w row) bool { return w.at == r.headerAt && !w.comment && !w.apart })
}

func (l layout) divide(s separator) *reading {
	l.separator = s
	r := &reading{layout: l}
	r.sample()
	if len(r.data) == 0 {
		return r
	}
	r.findHeader()
	r.data = slices.DeleteFunc(r.data, func(w row) bool { return w.at < r.start })
	r.fits = r.fits && (!s.isWhite() || !r.isRagged())
	for _, w := range r.data {
		for column, cell := range w.cells[:min(len(w.cells), sampleRows)] {
			r.marks.note(formOf(cell), cell, w.at, column)
		}
	}
	return r
}

// sample reads rows until it has enough with numbers, however long the preamble is.
func (r *reading) sample() {
	const patience = 20 * sampleRows // rows without a number
	first := len(r.text)
	for at := r.start; at < len(r.text) && len(r.data) < sampleRows && len(r.rows) < patience; {
		if at-first > sampleBytes && len(r.data) > 2 {
			break
		}
		end := lineEnd(r.text, at)
		w := row{at: at, line: r.text[at:end]}
		at = end + 1
		if remark, ok := comment(w.line); ok && !r.hashIsID {
			w.line, w.comment = remark, true
			r.rows = append(r.rows, w)
			continue
		}
		if isDecoration(w.line) {
			continue
		}
		if w.cells, at = r.separator.split(r.separator.room(w.line), r.text, w.at); filled(w.cells) > 0 {
			w.count()
			r.rows = append(r.rows, w)
		} else if len(r.rows) > 0 {
			r.rows[len(r.rows)-1].apart = true
		}
		if w.numbers > 0 {
			r.data, first = append(r.data, w), min(first, w.at)
		}
	}
}

func (w *row) count() {
	for _, cell := range w.cells {
		if f := formOf(cell); f.isNumber() || f == tooLarge {
			w.numbers++
			w.digits += len(cell)
		}
	}
}
