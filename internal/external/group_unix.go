//go:build unix

package external

import (
	"os/exec"
	"syscall"
)

// Shell returns the arguments that have the system's shell run a command line.
func Shell(line string) []string { return []string{"/bin/sh", "-c", line} }

func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func endGroup(cmd *exec.Cmd) {
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) // it fails only if the group is gone already
	_ = cmd.Process.Kill()                              // the process may have left its group
}
