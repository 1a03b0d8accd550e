package main

import (
	"context"
	"os"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/watch/client"
)

func runClient(_ context.Context, s *settings) error {
	language := s.In
	source := client.Source(language)
	if source == nil {
		return usagef("there is no client for %s, only for lua, python and cpp%s", language, diag.Suggest(language, []string{"lua", "python", "cpp"}))
	}
	_, err := os.Stdout.Write(source)
	return err
}
