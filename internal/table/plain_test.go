package table

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func TestSameBitsAsStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	cells := []string{"-0", "-0.0", "9007199254740993", "9999999999999999999e27", "18446744073709551616", "1e-27", "1e-28", "0.00000000000000000000"}
	for range 30000 {
		v := random.NormFloat64() * math.Pow10(random.IntN(60)-30)
		cells = append(cells, strconv.FormatFloat(v, "efg"[random.IntN(3)], random.IntN(22)-1, 64))
		// Halfway between two floats, or as near to it as 19 digits come.
		half := new(big.Float).SetMantExp(new(big.Float).SetUint64(1<<53|random.Uint64()>>11|1), random.IntN(60)-50)
		cells = append(cells, half.Text('e', 18), fmt.Sprintf("%de%d", random.Uint64()>>random.IntN(64), random.IntN(60)-30))
	}
	fast := 0
	for _, cell := range cells {
		want, _ := strconv.ParseFloat(cell, 64)
		for _, cell := range []string{cell, strings.Replace(cell, ".", ",", 1)} {
			got, f := number(cell, whole)
			if _, slow := respell(nil, cell, whole); math.Float64bits(got) != math.Float64bits(want) || f != slow {
				t.Fatalf("%s: got %v of form %d, want %v of form %d", cell, got, f, want, slow)
			}
		}
		if _, _, ok := plainNumber(cell); ok {
			fast++
		}
	}
	if fast < len(cells)/2 {
		t.Errorf("only %d of %d took the fast way", fast, len(cells))
	}
}
