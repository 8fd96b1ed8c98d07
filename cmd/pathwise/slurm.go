package main

import (
	"github.com/spf13/cobra"

	"pathwise.example/pathwise/internal/cluster"
)

type slurmFlags struct{ shards count }

func (s *slurmFlags) addFlags(*cobra.Command)    {}
func (s *slurmFlags) check(*cobra.Command) error { return nil }

func (l *longRun) submit(*cobra.Command, *options, longVerb, cluster.Run) error { return nil }
