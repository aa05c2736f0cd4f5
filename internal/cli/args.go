package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/pflag"

	"github.com/minimize/minimize/internal/suggest"
	"github.com/minimize/minimize/internal/words"
)

// parse fills in's options and arguments from a command line, and returns its command.
func (in *invocation) parse(args []string) (*command, error) {
	all := commands()
	line := readLine(args, all)
	c := line.command
	in.json = line.json // so that a mistake in an earlier flag is JSON too
	if line.starved != nil {
		return nil, missingValue(line.starved)
	}

	set := pflag.NewFlagSet(c.title(), pflag.ContinueOnError)
	set.SetOutput(io.Discard)
	for _, f := range c.flags {
		value := &flagValue{flag: f, options: &in.options}
		set.VarPF(value, f.name, f.short, f.help).NoOptDefVal = value.whenBare()
		if f.alias != "" {
			set.VarPF(value, f.alias, "", f.help).NoOptDefVal = value.whenBare()
		}
	}
	if err := set.Parse(line.args); err != nil {
		return nil, explain(err, line, all)
	}
	if in.arguments = set.Args(); len(in.arguments) > c.arguments && !in.help {
		if k := slices.IndexFunc(in.arguments, hasLongDash); k >= 0 {
			return nil, fmt.Errorf("%s opens with a long dash, as a word processor writes it; type - or -- instead", words.Brief(in.arguments[k]))
		}
		if first := in.arguments[0]; c.name == "" && suggest.Closest(first, commandNames()) != "" {
			return nil, notACommand(first)
		}
		return nil, strayArgument(in.arguments[c.arguments])
	}
	return c, nil
}

// commandLine is a command line made ready for pflag.
type commandLine struct {
	command *command
	args    []string // without the command's name
	json    bool
	unknown string // the first word that opens with - and names no flag
	starved *flag  // the first flag that has another where its value should be
}

// readLine finds the command, and gives a long flag that is typed with one dash
// its second: pflag would read -x0 as -x 0, and -maximize as -m aximize.
func readLine(args []string, all []*command) commandLine {
	flags := map[string]*flag{}
	for _, c := range all {
		for _, f := range c.flags {
			for _, name := range append(f.longNames(), f.short) {
				flags[name] = f
			}
		}
	}
	delete(flags, "")

	line := commandLine{command: all[0]}
	firstWord := true
	for i := 0; i < len(args); i++ {
		arg := args[i]
		if arg == "--" {
			line.args = append(line.args, args[i:]...)
			break
		}
		if len(arg) < 2 || arg[0] != '-' {
			k := slices.IndexFunc(all, func(c *command) bool { return c.name == arg })
			if firstWord && k > 0 {
				line.command = all[k]
			} else {
				line.args = append(line.args, arg)
			}
			firstWord = false
			continue
		}
		name, _, joined := strings.Cut(strings.TrimPrefix(arg[1:], "-"), "=")
		f := flags[name]
		switch {
		case f == nil && arg[1] != '-' && flags[arg[1:2]] != nil:
			// Short flags run together, as in -qf, or with their value, as in -pn=3.
			k := strings.IndexFunc(arg[1:], func(r rune) bool { return flags[string(r)] == nil || flags[string(r)].needsValue() })
			if k == len(arg)-2 {
				f = flags[arg[k+1:]]
			}
		case f == nil:
			line.unknown = cmp.Or(line.unknown, arg)
		case len(name) > 1 && arg[1] != '-':
			arg = "-" + arg
		}
		if f == traceFlag && !joined && i+1 < len(args) && traceFormat(args[i+1]) != nil {
			i++ // no formula ends like a trace's file, so the = may be left out
			arg += "=" + args[i]
		}
		line.json = line.json || f == jsonFlag && !joined
		line.args = append(line.args, arg)
		if f != nil && f.needsValue() && !joined && i+1 < len(args) {
			if next, long := strings.CutPrefix(args[i+1], "--"); long && flags[next] != nil {
				line.starved = cmp.Or(line.starved, f) // as when a shell variable is empty
				continue
			}
			i++
			line.args = append(line.args, args[i])
		}
	}
	return line
}

// flagValue joins a row of the table to pflag.
type flagValue struct {
	flag    *flag
	options *options
	given   bool
}

func (v *flagValue) String() string { return "" }
func (v *flagValue) Type() string   { return v.flag.value }

func (v *flagValue) whenBare() string {
	if v.flag.value == "" {
		return "true"
	}
	return v.flag.bare
}

func (v *flagValue) Set(value string) error {
	name := v.flag.spellings()[0]
	if v.given && v.flag.value != "" && !v.flag.repeats {
		return fmt.Errorf("%s is given twice; keep one", name)
	}
	v.given = true
	if err := v.flag.set(v.options, value); err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	return nil
}

// explain rewords pflag's errors to name the fix.
func explain(err error, line commandLine, all []*command) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return invalid.Unwrap()
	}
	if missing, ok := errors.AsType[*pflag.ValueRequiredError](err); ok {
		return missingValue(missing.GetFlag().Value.(*flagValue).flag)
	}
	typed := line.unknown
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		if letters := unknown.GetSpecifiedShortnames(); letters == "" {
			typed = "--" + unknown.GetSpecifiedName()
		} else {
			typed = cmp.Or(typed, "-"+letters)
		}
	}
	return unknownFlag(typed, line.command, all)
}

func missingValue(f *flag) error {
	return fmt.Errorf("%s needs a value: %[1]s %s", f.spellings()[0], f.value)
}

func unknownFlag(typed string, c *command, all []*command) error {
	spelled, _, _ := strings.Cut(typed, "=")
	var homes []string
	for _, other := range all {
		if slices.ContainsFunc(other.flags, func(f *flag) bool { return slices.Contains(f.spellings(), spelled) }) {
			homes = append(homes, "`"+other.title()+"`")
		}
	}
	if homes != nil {
		return fmt.Errorf("`%s` does not take %s, which belongs to %s", c.title(), spelled, words.List(homes))
	}
	var names []string
	for _, f := range c.flags {
		names = append(names, f.longNames()...)
	}
	message := fmt.Sprintf("there is no flag %s", words.Brief(spelled))
	if near := suggest.Closest(strings.TrimLeft(spelled, "-"), names); near != "" {
		message += " (did you mean --" + near + "?)"
	} else if !strings.HasPrefix(typed, "--") && slices.Contains(c.flags, formulaFlag) {
		return fmt.Errorf("%s; a formula that opens with - needs -f, as in -f %s", message, shellQuote(words.Brief(typed)))
	}
	return fmt.Errorf("%s; `%s --help` lists the flags", message, c.title())
}

func hasLongDash(arg string) bool {
	return strings.HasPrefix(arg, "–") || strings.HasPrefix(arg, "—")
}

func strayArgument(arg string) error {
	return fmt.Errorf("%q belongs to no flag; put quotes around a formula or a start that has spaces", words.Brief(arg))
}

func notACommand(word string) error {
	word = words.Brief(word)
	return fmt.Errorf("there is no command %q%s; if it is a formula, write -f %s", word, suggest.Hint(word, commandNames()), shellQuote(word))
}

// takeFormula accepts a formula that stands without -f, unless it could be a mistyped command or flag.
func (in *invocation) takeFormula() error {
	if len(in.arguments) == 0 {
		return nil
	}
	text := in.arguments[0]
	inWord := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' }
	isWord := strings.TrimFunc(text, inWord) == "" && strings.TrimLeftFunc(text, unicode.IsLetter) != text
	switch {
	case isWord && (in.formula == nil || suggest.Closest(text, commandNames()) != ""):
		return notACommand(text)
	case in.formula != nil:
		return strayArgument(text)
	case strings.HasPrefix(text, "-"):
		return fmt.Errorf("a formula that opens with - needs -f, as in -f %s", shellQuote(words.Brief(text)))
	}
	in.formula = &text
	return nil
}

// shellQuote returns text as one word of a POSIX shell.
func shellQuote(text string) string {
	const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@"
	switch {
	case text != "" && strings.Trim(text, harmless) == "":
		return text
	case !strings.ContainsAny(text, "\"$`\\!"):
		return `"` + text + `"` // as Windows' shells want it too
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
