package block

import (
	"math"

	"github.com/minimize/minimize/internal/vec"
)

// A space is one of the two runs of memory that addresses count in.
type space uint8

const (
	variables space = iota
	results         // of all the blocks, one after another
)

// access gives each term of a block an address.
type access struct {
	source *block // whose results are addressed; nil for the variables
	// spans has one entry for each chunk, or none if every term has address whole.low.
	spans []span
	// whole covers all the addresses, and windows those of each task.
	whole   window
	windows []window
}

func (a *access) space() space {
	if a.source == nil {
		return variables
	}
	return results
}

func (a *access) span(chunk int) span {
	if a.spans == nil {
		return span{base: a.whole.low}
	}
	return a.spans[chunk]
}

// window is the addresses from low to high, both included.
type window struct{ low, high int32 }

var emptyWindow = window{math.MaxInt32, math.MinInt32}

func (w window) join(v window) window   { return window{min(w.low, v.low), max(w.high, v.high)} }
func (w window) overlaps(v window) bool { return w.low <= v.high && v.low <= w.high }
func (w window) size() int              { return max(int(w.high)-int(w.low)+1, 0) }

// span is the addresses of one chunk: base, base+stride, ..., or if the stride
// is uneven a list, which is nil if there was no room to keep it.
type span struct {
	base, stride int32
	list         []int32
}

const uneven = math.MinInt32

// newSpan describes some addresses; an uneven span keeps them as its list.
func newSpan(addresses []int32) (span, window) {
	first, last := addresses[0], addresses[len(addresses)-1]
	s := span{base: first}
	if len(addresses) > 1 {
		s.stride = addresses[1] - first
	}
	for l, address := range addresses {
		if address != first+int32(l)*s.stride {
			w := emptyWindow
			for _, address := range addresses {
				w = w.join(window{address, address})
			}
			return span{stride: uneven, list: addresses}, w
		}
	}
	return s, window{min(first, last), max(first, last)}
}

func (s span) at(lane int) int {
	if s.stride == uneven {
		return int(s.list[lane])
	}
	return int(s.base) + lane*int(s.stride)
}

// gather sets dst to the entries of memory at the span's addresses.
func (s span) gather(dst, memory []float64) {
	switch s.stride {
	case 0:
		vec.Fill(dst, memory[s.base])
	case uneven:
		for l, address := range s.list[:len(dst)] {
			dst[l] = memory[address]
		}
	default:
		at := int(s.base)
		for l := range dst {
			dst[l] = memory[at]
			at += int(s.stride)
		}
	}
}

// scatter adds values to memory, whose first entry has the address origin.
func (s span) scatter(memory []float64, origin int32, values []float64) {
	at := int(s.base - origin)
	switch s.stride {
	case 0:
		memory[at] += vec.Sum(values)
	case 1:
		vec.AddScaled(memory[at:at+len(values)], values, 1)
	case uneven:
		for l, address := range s.list[:len(values)] {
			memory[address-origin] += values[l]
		}
	default:
		for _, v := range values {
			memory[at] += v
			at += int(s.stride)
		}
	}
}
