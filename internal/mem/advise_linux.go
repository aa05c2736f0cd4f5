package mem

import "golang.org/x/sys/unix"

// adviseHuge covers a range with whole huge pages. It is only advice, so a failure changes nothing.
func adviseHuge(address, bytes uintptr) {
	const hugePage = 2 << 20
	from, to := address&^(hugePage-1), (address+bytes+hugePage-1)&^(hugePage-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_HUGEPAGE)
}
