package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/minimize/minimize/autodiff"
	"github.com/minimize/minimize/internal/mem"
	"github.com/minimize/minimize/internal/table"
	"github.com/minimize/minimize/solve"
)

const (
	stdinPath   = "-"
	largestFile = 1 << 30
)

// fileOf returns the path in a value of the form @FILE or -.
func fileOf(value string) (path string, ok bool) {
	if value == stdinPath {
		return value, true
	}
	return strings.CutPrefix(value, "@")
}

// loadFiles replaces each @FILE in problem by its contents, and adds --data.
func (in *invocation) loadFiles(problem *solve.Problem) error {
	err := forgottenAt(append(slices.Sorted(maps.Values(problem.Params)), problem.Formula, problem.Start))
	if err != nil {
		return err
	}
	if path, ok := fileOf(problem.Formula); ok {
		if problem.Formula, _, err = in.readText(path); err != nil {
			return err
		}
	}
	in.formulaText = problem.Formula
	if path, ok := fileOf(problem.Start); ok {
		var numbers autodiff.Array
		if problem.Start, numbers, err = in.readValue(path); err != nil {
			return err
		}
		problem.X0 = numbers.Values
	}
	problem.Constants = map[string]autodiff.Array{}
	for _, name := range slices.Sorted(maps.Keys(problem.Params)) {
		path, ok := fileOf(problem.Params[name])
		if !ok {
			continue
		}
		text, numbers, err := in.readValue(path)
		if err != nil {
			return err
		}
		if problem.Params[name] = text; text == "" {
			delete(problem.Params, name)
			problem.Constants[name] = numbers
		} else if strings.Contains(text, ",") && isNumberRow(text) {
			problem.Params[name] = "[" + text + "]"
		}
	}
	if in.data != "" {
		problem.Data, err = in.readTable(in.data)
	}
	return err
}

// forgottenAt catches a file's name where @FILE was meant.
func forgottenAt(values []string) error {
	for _, value := range values {
		extension := strings.TrimPrefix(filepath.Ext(value), ".")
		if extension == "" || strings.TrimFunc(extension, unicode.IsLetter) != "" {
			continue
		}
		if _, err := os.Stat(value); err == nil {
			return fmt.Errorf("%s is a file; to read it, write @%[1]s", value)
		}
	}
	return nil
}

// readValue returns a file either as text like that on a command line, or as a table's numbers.
func (in *invocation) readValue(path string) (string, autodiff.Array, error) {
	text, data, err := in.readText(path)
	if err != nil {
		return "", autodiff.Array{}, err
	}
	text = strings.TrimSpace(text)
	if strings.IndexByte("{[", text[0]) >= 0 || strings.Contains(text, "=") && !isSepLine(text) || isNumberRow(text) && !bytes.ContainsRune(data, '#') {
		return text, autodiff.Array{}, nil
	}
	values, shape, err := table.Numbers(data)
	return "", autodiff.Array{Shape: shape, Values: values}, inFile(path, err)
}

// isSepLine reports whether text opens with Excel's line that names the separator.
func isSepLine(text string) bool {
	line, _, _ := strings.Cut(text, "\n")
	mark, ok := strings.CutPrefix(strings.ToLower(strings.Trim(line, "\" \r")), "sep=")
	return ok && len(mark) <= 1 && !strings.ContainsAny(mark, "0123456789")
}

// isNumberRow recognises what -q prints. Its commas separate; a table's might be decimal marks.
func isNumberRow(text string) bool { return strings.Trim(text, "0123456789.,eE+-") == "" }

// readText empties the lines that open with #, so that the others keep their numbers.
func (in *invocation) readText(path string) (text string, data []byte, err error) {
	if data, err = in.read(path); err != nil {
		return "", nil, err
	}
	if text, err = table.Decode(data); err != nil {
		return "", nil, inFile(path, err)
	}
	if text = withoutComments(text); strings.TrimSpace(text) == "" {
		return "", nil, fmt.Errorf("%s is empty", fileName(path))
	}
	return text, data, nil
}

func withoutComments(text string) string {
	var kept strings.Builder
	for {
		at := strings.IndexByte(text, '#')
		if at < 0 {
			return kept.String() + text
		}
		end := len(text)
		if length := strings.IndexAny(text[at:], "\r\n"); length >= 0 {
			end = at + length
		}
		if opening := text[strings.LastIndexAny(text[:at], "\r\n")+1 : at]; strings.TrimSpace(opening) != "" {
			at = end // after other text, the parser or the table's reader judges it
		}
		kept.WriteString(text[:at])
		text = text[end:]
	}
}

// dataFile is a table whose errors name its file.
type dataFile struct {
	*table.Table
	path string
}

func (d dataFile) Columns(names []string) ([][]float64, int, error) {
	columns, skipped, err := d.Table.Columns(names)
	return columns, skipped, inFile(d.path, err)
}

func (in *invocation) readTable(path string) (dataFile, error) {
	data, err := in.read(path)
	if err != nil {
		return dataFile{}, err
	}
	t, err := table.Read(data)
	return dataFile{t, path}, inFile(path, err)
}

func (in *invocation) read(path string) ([]byte, error) {
	source, err := in.open(path)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	tooLarge := fmt.Errorf("%s is larger than the limit of %d GB", fileName(path), largestFile>>30)
	var data []byte
	limited := io.LimitReader(source, largestFile+1)
	switch size := sizeOf(source); {
	case size > largestFile:
		return nil, tooLarge
	case size > 0:
		buffer := bytes.NewBuffer(mem.Make[byte](int(size) + bytes.MinRead)[:0])
		_, err = buffer.ReadFrom(limited)
		data = buffer.Bytes()
	default:
		data, err = io.ReadAll(limited)
	}
	if len(data) > largestFile {
		return nil, tooLarge
	}
	return data, cannotRead(path, err)
}

// sizeOf returns 0 if the size is not known.
func sizeOf(source io.Reader) int64 {
	if file, ok := source.(*os.File); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size()
		}
	}
	return 0
}

func (in *invocation) open(path string) (io.ReadCloser, error) {
	switch {
	case path == "":
		return nil, errors.New("a file's name is missing; write @FILE with no space")
	case path != stdinPath:
		file, err := os.Open(path)
		if plain, marked := strings.CutPrefix(path, "@"); marked && err != nil {
			return nil, fmt.Errorf("%w; write %s with no @", cannotRead(path, err), plain)
		}
		return file, cannotRead(path, err)
	case in.stdinTaken:
		return nil, errors.New("standard input is asked for twice; put one of the two in a file")
	}
	in.stdinTaken = true
	return io.NopCloser(in.stdin), nil
}

func fileName(path string) string {
	if path == stdinPath {
		return "standard input"
	}
	return path
}

func cannotRead(path string, err error) error { return fileError("cannot read", path, err) }

func inFile(path string, err error) error { return fileError("in", path, err) }

// fileError puts some words and the file's name before err, unless that is nil.
func fileError(opening, path string, err error) error {
	if err == nil {
		return nil
	}
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return fmt.Errorf("%s %s: %w", opening, fileName(path), err)
}
