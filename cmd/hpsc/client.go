package main

import (
	"context"
	"os"

	"github.com/hpsc/hpsc/hps/diag"
	"github.com/hpsc/hpsc/internal/header"
	"github.com/hpsc/hpsc/watch/client"
)

func runClient(_ context.Context, s *settings) error {
	language := s.In
	source := client.Source(language)
	if language == "cmake" {
		source = header.CMake
	}
	if source == nil {
		known := []string{"lua", "python", "cpp", "cmake"}
		return usagef("there is no client for %s, only for lua, python, cpp and cmake%s", language, diag.Suggest(language, known))
	}
	_, err := os.Stdout.Write(source)
	return err
}
