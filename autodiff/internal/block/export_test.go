package block

import "testing"

// LeaveNoRoom makes every plan of a test behave like one that is too large to cache.
func LeaveNoRoom(t *testing.T) {
	bytes, entries := cacheBytes, mostRowEntries
	cacheBytes, mostRowEntries = 0, 0
	t.Cleanup(func() { cacheBytes, mostRowEntries = bytes, entries })
}
