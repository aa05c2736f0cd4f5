// Package plot draws runs and fits on gonum/plot's canvases, as a picture for a
// slide or as an interactive page. It does without that module's root package,
// which parses twelve fonts at the start of every command.
package plot

import (
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Caption is the problem in the user's words.
type Caption struct {
	Formula           string
	Maximize          bool
	SubjectTo, Params []string
}

// details is the line under the title.
func (c Caption) details() string {
	var parts []string
	if c.SubjectTo != nil {
		parts = append(parts, "subject to "+strings.Join(c.SubjectTo, ", "))
	}
	if c.Params != nil {
		parts = append(parts, "with "+strings.Join(c.Params, ", "))
	}
	return strings.Join(parts, "; ")
}

// Figure is two panels side by side, between a title and a legend.
type Figure struct {
	title, details string
	panels         [2]*panel
	tracks         []track
	// notes follow the tracks in a picture's legend. The page has the table instead.
	notes []string
	table [][]string
	names []string // of the variables that steps keep
}

// track is one run.
type track struct {
	name, outcome string
	pen           pen
	steps         []step
}

const (
	figureWidth, slideHeight = 2 * panelWidth, 540
	headHeight, legendPitch  = 60, 19
	legendColumns            = 3
)

// Write writes the figure in the format of one of the Extensions.
func (f *Figure) Write(w io.Writer, extension string) error {
	if extension == ".html" {
		return f.writePage(w)
	}
	rows := (len(f.tracks) + len(f.notes) + legendColumns - 1) / legendColumns
	height := vg.Length(max(slideHeight, headHeight+panelHeight+rows*legendPitch+12))
	canvas := newCanvas(extension, figureWidth, height)
	c := draw.New(canvas)
	c.FillPolygon(paper, corners(c.Rectangle))

	title, details, top := lettering{21, ink}, lettering{14, faintInk}, height-24
	if f.details == "" {
		top -= 8
	}
	title.write(c, vg.Point{X: c.Center().X, Y: top}, centred, title.fitted(f.title, figureWidth-40))
	details.write(c, vg.Point{X: c.Center().X, Y: top - 24}, centred, details.fitted(f.details, figureWidth-40))
	bottom := height - headHeight - panelHeight
	for k, p := range f.panels {
		left := vg.Length(k * panelWidth)
		p.draw(draw.Crop(c, left, left-panelWidth, bottom, -headHeight), f.tracks)
	}
	f.drawLegend(c, bottom/2+vg.Length(rows-1)*legendPitch/2+2)
	_, err := canvas.WriteTo(w)
	return err
}

// drawLegend sets the entries in columns, as large as the width allows.
func (f *Figure) drawLegend(c draw.Canvas, top vg.Length) {
	const swatch, gap, gutter, longestName = 30, 7, 30, 330
	entries := slices.Clone(f.tracks)
	for _, note := range f.notes {
		entries = append(entries, track{name: note})
	}
	name, outcome := lettering{15, ink}, lettering{13.5, faintInk}
	widths, total := make([]vg.Length, min(len(entries), legendColumns)), vg.Length(-gutter)
	for k, t := range entries {
		entries[k].name = name.fitted(t.name, longestName)
		widths[k%legendColumns] = max(widths[k%legendColumns], swatch+name.width(entries[k].name)+gap+outcome.width(t.outcome)+gutter)
	}
	for _, width := range widths {
		total += width
	}
	scale := min(1, (figureWidth-2*gutter)/total)
	name.size, outcome.size = scale*name.size, scale*outcome.size
	var left vg.Length
	for k, t := range entries {
		if k%legendColumns == 0 {
			left = (figureWidth - scale*total) / 2
		}
		at := vg.Point{X: left, Y: top - vg.Length(k/legendColumns)*legendPitch}
		if length := scale * (swatch - gap); k < len(f.tracks) {
			c.StrokeLine2(t.pen.line(2), at.X, at.Y, at.X+length, at.Y)
			outlined(c, t.pen.marker.around(at.Add(vg.Point{X: length / 2}), 4.5), t.pen.color, paper)
		}
		at = name.write(c, at.Add(vg.Point{X: scale * swatch}), flushLeft, t.name)
		outcome.write(c, at.Add(vg.Point{X: scale * gap}), flushLeft, t.outcome)
		left += scale * widths[k%legendColumns]
	}
}
