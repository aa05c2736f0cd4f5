package vec

import "math"

// The AVX2 bodies here are within two units in the last place of package math.

// Exp sets dst to the exponentials of a.
func Exp(dst, a []float64) { elementary(dst, a, false, math.Exp) }

// Log sets dst to the logarithms of a.
func Log(dst, a []float64) { elementary(dst, a, true, math.Log) }

// elementary gives an entry the same value wherever it stands in the slice.
func elementary(dst, a []float64, log bool, exact func(float64) float64) {
	a = a[:len(dst)]
	if !useAVX2 {
		for i, v := range a {
			dst[i] = exact(v)
		}
		return
	}
	for len(dst) > 0 {
		if n := wide(len(dst)); n > 0 {
			done := elementaryAVX2(&dst[0], &a[0], n, log)
			if dst, a = dst[done:], a[done:]; len(dst) == 0 {
				return
			}
		}
		// What is next is a short tail, or a group with an extreme entry.
		n := min(4, len(dst))
		group, extreme := [4]float64{1, 1, 1, 1}, [4]bool{}
		for i, v := range a[:n] {
			if extreme[i] = !ordinary(v, log); !extreme[i] {
				group[i] = v
			}
		}
		elementaryAVX2(&group[0], &group[0], 4, log)
		for i, v := range a[:n] {
			if dst[i] = group[i]; extreme[i] {
				dst[i] = exact(v)
			}
		}
		dst, a = dst[n:], a[n:]
	}
}

// ordinary repeats the test at which the AVX2 bodies stop.
func ordinary(v float64, log bool) bool {
	if log {
		return v > 0x1p-1022 && v < math.MaxFloat64
	}
	return math.Abs(v) < 708
}

func elementaryAVX2(dst, a *float64, n int, log bool) int {
	if log {
		return logAVX2(dst, a, n, &logConstants)
	}
	return expAVX2(dst, a, n, &expConstants)
}

// ln 2 in two parts, the first short enough that whole multiples of it are exact.
const (
	ln2High = 0x1.62e42feep-1
	ln2Low  = math.Ln2 - ln2High
)

// expConstants ends with the Taylor series of (eʳ - 1 - r)/r², highest power first.
var expConstants = [...]float64{
	708, math.Log2E, 0x1.8p52, ln2High, ln2Low, 1,
	1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320,
	1.0 / 5040, 1.0 / 720, 1.0 / 120, 1.0 / 24, 1.0 / 6, 1.0 / 2,
}

// logConstants ends with the series of 2(atanh(s) - s)/s³ in s², highest power first.
var logConstants = [...]float64{
	0x1p-1022, math.MaxFloat64, math.Sqrt2 / 2, 1, 0x1p52, 0x1p52 + 1023, ln2High, ln2Low,
	2.0 / 23, 2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3,
}

// The rest are built on Exp and Log; dst must not be a.

// Cosh sets dst to the hyperbolic cosines of a.
func Cosh(dst, a []float64) {
	Exp(dst, a)
	for i, v := range a[:len(dst)] {
		if size := math.Abs(v); size > 0x1p-4 && size < 700 {
			dst[i] = 0.5*dst[i] + 0.5/dst[i]
		} else if size <= 0x1p-4 { // so that the value is never below 1
			s := v * v
			dst[i] = 1 + s*(1.0/2+s*(1.0/24+s*(1.0/720+s*(1.0/40320))))
		} else {
			dst[i] = math.Cosh(v)
		}
	}
}

// Sinh sets dst to the hyperbolic sines of a.
func Sinh(dst, a []float64) {
	Exp(dst, a)
	for i, v := range a[:len(dst)] {
		if size := math.Abs(v); size > 0.5 && size < 700 {
			dst[i] = 0.5*dst[i] - 0.5/dst[i]
		} else if size <= 0.5 { // where the difference would cancel
			s := v * v
			dst[i] = v + v*s*(1.0/6+s*(1.0/120+s*(1.0/5040+s*(1.0/362880+s*(1.0/39916800+s*(1.0/6227020800))))))
		} else {
			dst[i] = math.Sinh(v)
		}
	}
}

// Log1p sets dst to the logarithms of 1 + a.
func Log1p(dst, a []float64) {
	Affine(dst, a, 1, 1)
	Log(dst, dst)
	for i, v := range a[:len(dst)] {
		if u := 1 + v; u > 0 && u < 0x1p53 {
			dst[i] += (v - (u - 1)) / u // what the sum lost
		}
	}
}
