package main

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
)

var schemas = map[string]func() (*jsonschema.Schema, error){
	"result":     sync.OnceValues(func() (*jsonschema.Schema, error) { return strictSchema("result.json") }),
	"trace-line": sync.OnceValues(func() (*jsonschema.Schema, error) { return strictSchema("trace-line.json") }),
	"batch-line": sync.OnceValues(func() (*jsonschema.Schema, error) { return strictSchema("batch-line.json") }),
}

// strictSchema forbids the keys that a schema does not describe, so that it cannot fall behind the output.
func strictSchema(name string) (*jsonschema.Schema, error) {
	text, err := os.ReadFile("../../docs/schema/" + name)
	if err != nil {
		return nil, err
	}
	var document map[string]any
	if err := json.Unmarshal(text, &document); err != nil {
		return nil, err
	}
	document["unevaluatedProperties"] = false
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource(name, document); err != nil {
		return nil, err
	}
	return compiler.Compile(name)
}

func validate(schemaName, text string) error {
	schema, err := schemas[schemaName]()
	if err != nil {
		return err
	}
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err == nil {
		err = schema.Validate(value)
	}
	if err != nil {
		return fmt.Errorf("%.300s: %w", text, err)
	}
	return nil
}

func TestSchemasRefuseWhatIsWrong(t *testing.T) {
	for _, c := range []struct{ schema, good, from, to string }{
		{"result", `{"format":1,"status":"error","success":false,"message":"m"}`, "false", "true"},
		{"result", `{"format":1,"status":"error","success":false,"message":"m"}`, "error", "stalled"},
		{"result", `{"format":1,"status":"error","success":false,"message":"m","line":1}`, "line", "row"},
		{"batch-line", `{"f":"x^2","max_iter":3}`, "max_iter", "maxiter"},
		{"batch-line", `{"f":"x^2","params":{"a":[1]}}`, "[1]", "true"},
	} {
		check(t, validate(c.schema, c.good))
		if bad := strings.Replace(c.good, c.from, c.to, 1); validate(c.schema, bad) == nil {
			t.Errorf("%s accepts %s", c.schema, bad)
		}
	}
}
