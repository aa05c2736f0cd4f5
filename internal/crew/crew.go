// Package crew spreads numbered tasks over the cores.
package crew

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// Crew runs one batch of tasks at a time. Its zero value is ready, it allocates
// only on first use, and it leaves no goroutine running between batches.
type Crew struct {
	helpers []func()
	sized   bool
	work    func(worker, task int)
	tasks   int
	next    atomic.Int64
	busy    sync.WaitGroup
}

// Size returns the number of workers.
func (c *Crew) Size() int {
	if !c.sized {
		c.sized = true
		for worker := 1; worker < runtime.GOMAXPROCS(0); worker++ {
			c.helpers = append(c.helpers, func() {
				defer c.busy.Done()
				c.drain(worker)
			})
		}
	}
	return len(c.helpers) + 1
}

// Do calls work once for every task, and returns when all are done. Which
// worker gets a task varies, so results must not depend on it.
func (c *Crew) Do(tasks int, work func(worker, task int)) {
	c.work, c.tasks = work, tasks
	c.next.Store(0)
	if tasks > 1 {
		helping := min(c.Size(), tasks) - 1
		c.busy.Add(helping)
		for _, helper := range c.helpers[:helping] {
			go helper()
		}
	}
	c.drain(0)
	c.busy.Wait()
}

func (c *Crew) drain(worker int) {
	for task := int(c.next.Add(1)) - 1; task < c.tasks; task = int(c.next.Add(1)) - 1 {
		c.work(worker, task)
	}
}
