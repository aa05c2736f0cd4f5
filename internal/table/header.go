package table

import (
	"regexp"
	"slices"
	"strings"
	"sync"
)

// findHeader sets the width, the header and the start of the data.
func (r *reading) findHeader() {
	bulk := r.data[len(r.data)/2:] // past any preamble
	r.width = usualWidth(bulk)
	numeric := numericColumns(bulk, r.width)
	r.labelled = !numeric[0]

	first := r.firstData(numeric)
	above := r.rows[:first]
	at, names := r.plainHeader(above, numeric)
	if names == nil {
		at, names = r.commentHeader(above)
	}
	if names == nil && first > 0 {
		at, names = first-1, r.partlyNumericHeader(above[first-1], numeric)
	}

	// What has a number and comes after the header is data, even if it is faulty.
	r.start = r.rows[first].at
	for i := first - 1; i >= 0 && (names == nil || i > at); i-- {
		w := above[i]
		title := names == nil && slices.ContainsFunc(w.cells, isWords) && (w.apart || len(w.cells) != r.width)
		if !w.comment && !title && (w.numbers > 0 || !slices.ContainsFunc(w.cells, isWords) || names != nil && opensWithDigits(w.cells, numeric)) {
			r.start = w.at
		} else if title && !w.apart && w.numbers > 0 {
			r.doubtful = &w
		}
	}

	used := 0
	for _, w := range r.data {
		if w.at >= r.start {
			used = max(used, min(filled(w.cells), r.width))
		}
	}
	if names != nil {
		r.header, r.headerAt = names, above[at].at
		r.fits = filled(names) <= r.width && len(names) >= used
		used = max(filled(names), min(len(names), used))
	}
	r.width = used
}

// usualWidth is the commonest number of cells; of equals, the largest.
func usualWidth(rows []row) int {
	counts, usual := map[int]int{}, 0
	for _, w := range rows {
		n := len(w.cells)
		if counts[n]++; counts[n] > counts[usual] || counts[n] == counts[usual] && n > usual {
			usual = n
		}
	}
	return usual
}

func numericColumns(rows []row, width int) []bool {
	votes := make([]int, width)
	for _, w := range rows {
		for i, cell := range w.cells[:min(len(w.cells), width)] {
			switch formOf(cell) {
			case words:
				votes[i]--
			case missing:
			default:
				votes[i]++
			}
		}
	}
	numeric := make([]bool, width)
	for i, v := range votes {
		numeric[i] = v > 0
	}
	return numeric
}

// wordsIn counts the numeric columns in which a row has words.
func wordsIn(cells []string, numeric []bool) int {
	count := 0
	for i, cell := range cells[:min(len(cells), len(numeric))] {
		if numeric[i] && isWords(cell) {
			count++
		}
	}
	return count
}

var measurement = lazyPattern(`^[-+−~<>(]?[.,]?\d`)

// opensWithDigits tells a faulty row of data, such as 5 kg, from a row of names or units.
func opensWithDigits(cells []string, numeric []bool) bool {
	for i, cell := range cells[:min(len(cells), len(numeric))] {
		if numeric[i] && isWords(cell) && (!measurement().MatchString(cell) || strings.HasPrefix(cell, "1/")) {
			return false
		}
	}
	return wordsIn(cells, numeric) > 0
}

// firstData returns the first row that is like the bulk of the data.
func (r *reading) firstData(numeric []bool) int {
	like := func(w row) bool {
		return w.numbers > 0 && wordsIn(w.cells, numeric) == 0 && (len(w.cells) == r.width || !slices.ContainsFunc(w.cells, isWords))
	}
	first := slices.IndexFunc(r.rows, like)
	if first < 0 {
		return slices.IndexFunc(r.rows, func(w row) bool { return w.numbers > 0 })
	}
	if at, _ := r.plainHeader(r.rows[:first], numeric); at >= 0 && !r.rows[at].apart {
		return first
	}
	// Details such as "Rate,100" or a count of rows may look like data, until a header follows.
	for i := first; i < len(r.rows); i++ {
		switch w := r.rows[i]; {
		case w.comment, w.numbers > 0 && (isWords(w.cells[0]) || filled(w.cells) < r.width):
		case w.numbers == 0 && filled(w.cells) < r.width:
		case w.numbers == 0 && wordsIn(w.cells, numeric) > 0 && (r.rows[i-1].apart || !r.labelled):
			if next := slices.IndexFunc(r.rows[i:], like); next > 0 && r.width > 1 {
				return i + next
			}
		default:
			return first
		}
	}
	return first
}

// plainHeader looks for names in the rows above the data, from the last up.
func (r *reading) plainHeader(above []row, numeric []bool) (at int, names []string) {
	at = -1
	for i, w := range slices.Backward(above) {
		if w.comment && !strings.HasPrefix(r.text[w.at:], "#"+string(rune(r.separator))) {
			continue
		}
		cells := w.cells
		if w.comment { // # as the name of a column of row numbers
			if cells, _ = r.separator.split(nil, r.text, w.at); r.separator.isWhite() || len(cells) != r.width {
				continue
			}
		}
		cells = r.asHeader(w, cells)
		usable := wordsIn(cells, numeric) > 0 && !slices.ContainsFunc(cells, isNumber)
		switch {
		case names == nil && usable:
			at, names = i, cells
		case names == nil:
		case usable && (opensWithDigits(names, numeric) || !w.apart && namesAbove(cells, names, numeric)):
			at, names = i, cells
		default:
			return at, names
		}
	}
	return at, names
}

// namesAbove reports whether, of two rows of words, the upper has the names.
func namesAbove(upper, lower []string, numeric []bool) bool {
	up, low := wordsIn(upper, numeric), wordsIn(lower, numeric)
	return up > low || up == low && areUnits(lower)
}

var unit = lazyPattern(`^([(\[].*[)\]]|.*[°%²³].*|-|(?i:units?|counts?|sec|seconds|min|minutes|hours|days|years|deg|degC|rad|ppm|rpm|bar|USD|EUR|a\.u\.)|` +
	`[kcmµμunM]?(m|s|g|h|l|L|V|A|K|N|J|W|Hz|Pa|mol|eV|Ω)(/\S+)?|1/\S+)$`)

func areUnits(cells []string) bool {
	balance := 0
	for _, cell := range cells {
		if unit().MatchString(cell) {
			balance++
		} else if cell != "" {
			balance--
		}
	}
	return balance > 0
}

// asHeader returns the names in a row, or nil if it can only be a title.
func (r *reading) asHeader(w row, cells []string) []string {
	rowNames := len(cells) == r.width-1 && strings.HasPrefix(r.text[r.data[len(r.data)-1].at:], `"`) && strings.HasPrefix(w.line, `"`)
	switch {
	case rowNames: // R writes no name over them
		return append([]string{""}, cells...)
	case r.separator.isWhite() && r.width == 1:
		if len(cells) > 1 {
			return []string{trim(w.line)}
		}
		return cells
	case r.separator.isWhite():
		return splitNames(w.line, r.width, r.separator)
	case filled(cells) == 1 && cells[0] != "" && r.width > 1 && (w.apart || len(cells) == 1):
		return nil
	}
	return cells
}

// splitNames divides a line into exactly width names if it can, keeping "Time (s)" together.
func splitNames(line string, width int, s separator) []string {
	for _, s := range []separator{s, gaps, ',', ';', spaces} {
		cells, _ := s.split(nil, line, 0)
		cells = cells[:filled(cells)]
		if s == spaces && len(cells) > width {
			cells = joinUnits(cells)
		}
		if len(cells) == width {
			return cells
		}
	}
	return nil
}

func joinUnits(cells []string) (names []string) {
	from, open := 0, false
	for i, cell := range cells {
		if i > 0 && !open && !strings.HasPrefix(cell, "(") && !strings.HasPrefix(cell, "[") {
			names, from = append(names, strings.Join(cells[from:i], " ")), i
		}
		if at := strings.LastIndexAny(cell, "([])"); at >= 0 {
			open = cell[at] == '(' || cell[at] == '['
		}
	}
	return append(names, strings.Join(cells[from:], " "))
}

var (
	caption      = lazyPattern(`^(?i:columns?|cols|fields|variables|header)\s*[:=]\s*`)
	twoLongWords = lazyPattern(`^\S{3,} \S{3,}$`)
)

// commentHeader looks for the last comment that has one name for each column.
func (r *reading) commentHeader(above []row) (at int, names []string) {
	for i, w := range slices.Backward(above) {
		line := caption().ReplaceAllString(trim(w.line), "")
		cells := splitNames(line, r.width, r.separator)
		isSetting := func(cell string) bool {
			return isNumber(cell) || strings.HasSuffix(cell, ":") || strings.Contains(cell, "=")
		}
		if w.comment && filled(cells) > 0 && !slices.ContainsFunc(cells, isSetting) {
			at, names, r.prose = i, cells, twoLongWords().MatchString(line)
		}
		if names != nil && (at != i || !areUnits(names)) {
			break
		}
	}
	return at, names
}

// partlyNumericHeader accepts names such as dose,10,20.
func (r *reading) partlyNumericHeader(w row, numeric []bool) []string {
	if w.comment || w.apart || r.separator.isWhite() || len(w.cells) != r.width || w.numbers == 0 ||
		!isWords(w.cells[0]) || strings.ContainsAny(w.cells[0], "0123456789#") || wordsIn(w.cells, numeric) == 0 {
		return nil
	}
	return w.cells
}

// checkTitle refuses to call the columns x and y under a line that may give those names to others.
func (r *reading) checkTitle() error {
	for _, w := range r.rows {
		if w.at < r.start && !w.comment && !w.apart && (slices.Contains(w.cells, "x") || slices.Contains(w.cells, "y")) {
			return r.errorAt(w.at, 0, "this line has %d names for %d columns; give each column one name, in quotes if it has spaces, or put # before a title", len(w.cells), r.width)
		}
	}
	return nil
}

// lazyPattern compiles on first use, so that a command which reads no table starts sooner.
func lazyPattern(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
