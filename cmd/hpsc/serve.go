package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"

	"github.com/hpsc/hpsc/internal/driver"
	"github.com/hpsc/hpsc/watch/editor"
)

func runLanguageServer(ctx context.Context, s *settings) error {
	tuneHeap(400)
	return driver.ServeLanguage(ctx, s.Options, os.Stdin, os.Stdout)
}

func runServe(ctx context.Context, s *settings) error {
	each, err := s.ForAPIs(s.apis)
	if err != nil {
		return err
	}
	server, err := editor.New(ctx, each[0], s.watch)
	if err != nil {
		return err
	}
	if s.http == "" {
		return server.ServePipe(ctx, os.Stdin, os.Stdout)
	}
	err = server.ServePage(ctx, s.http, func(url string) { fmt.Println(url) })
	if address := (*net.AddrError)(nil); errors.As(err, &address) {
		return usagef("%v", err)
	}
	return err
}
