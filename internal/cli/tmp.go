package cli

import (
	"github.com/routebench/routebench/algos/census"
	"github.com/spf13/cobra"
)

func checkPlotName(string) error                              { return nil }
func plotCensus(string, census.Result, []census.Length) error { return nil }
func (a *app) gen() *cobra.Command                            { return &cobra.Command{Use: "gen"} }
