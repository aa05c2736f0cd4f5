package table

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"

	"github.com/minimize/minimize/parse"
)

// Names lists what a formula may call the columns, from left to right. A
// column headed "Time (s)" has two names, Time_s and Time.
func (t *Table) Names() []string { return slices.Clone(t.listed) }

// Has reports whether a name refers to the table. Besides Names, that is true
// of col1, col2, ... and of a name that several columns share, which Columns refuses.
func (t *Table) Has(name string) bool { return len(t.columns[name]) > 0 }

// OtherCase returns the name of a column that differs from name only in
// letter case. It returns "" if there is none, or if the table has name itself.
func (t *Table) OtherCase(name string) string {
	if t.Has(name) {
		return ""
	}
	return t.folded[strings.ToLower(name)]
}

func (t *Table) name() {
	t.columns, t.folded = map[string][]int{}, map[string]string{}
	t.names = make([]string, t.width)
	full, short := make([]string, t.width), make([]string, t.width)
	for i, title := range t.header[:min(len(t.header), t.width)] {
		full[i] = identifier(title)
		if at := strings.IndexAny(title, "([（"); at > 0 {
			short[i] = identifier(title[:at])
		}
	}
	numbered := make([]string, t.width)
	for i := range numbered {
		numbered[i] = "col" + strconv.Itoa(i+1)
	}
	xy := make([]string, t.width)
	if t.width == 2 && (t.header == nil || t.prose) {
		xy = []string{"x", "y"}
	}
	for _, names := range [][]string{full, short, numbered, xy} {
		t.register(names)
	}
	for i := range t.names {
		isOwn := func(name string) bool { return slices.Equal(t.columns[name], []int{i}) }
		if !isOwn(full[i]) {
			for full[i] = numbered[i]; !isOwn(full[i]); full[i] += "_" {
				if !t.Has(full[i] + "_") { // another column is headed with this one's number
					t.columns[full[i]+"_"] = []int{i}
				}
			}
		}
		t.names[i] = full[i]
		for _, name := range slices.Compact([]string{full[i], short[i], xy[i]}) {
			if isOwn(name) {
				t.listed = append(t.listed, name)
			}
		}
	}
}

// register gives each column a name, unless an earlier round has taken it.
func (t *Table) register(names []string) {
	fresh := map[string]bool{}
	for i, name := range names {
		if name == "" || t.Has(name) && !fresh[name] {
			continue
		}
		fresh[name] = true
		t.columns[name] = append(t.columns[name], i)
		if key := strings.ToLower(strings.TrimSuffix(name, "_")); t.folded[key] == "" {
			t.folded[key] = name
		}
	}
}

// identifier joins the letters and digits of a title with underscores, so that a formula can use it.
func identifier(title string) string {
	title = strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.No, unicode.Lm) { // x₁, m²
			return []rune(norm.NFKC.String(string(r)))[0]
		}
		return r
	}, norm.NFC.String(width.Fold.String(title)))
	name := strings.Join(strings.FieldsFunc(title, func(r rune) bool {
		return r != '_' && !unicode.IsLetter(r) && !unicode.IsMark(r) && (r < '0' || r > '9')
	}), "_")
	if name == "" {
		return ""
	}
	for _, name := range []string{name, name + "_", "_" + name} {
		if f, err := parse.Parse(name); err == nil && f.Root.Kind == parse.Name && f.Root.Name == name {
			return name
		}
	}
	return ""
}
