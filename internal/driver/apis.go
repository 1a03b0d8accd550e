package driver

// This file builds one project for several APIs.

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
)

// ForAPIs returns the options for each of some APIs. If there are several, each gets a folder of its name under Out.
func (o Options) ForAPIs(apis []API) ([]Options, error) {
	var distinct []API
	for _, api := range apis {
		if api = API(strings.ToUpper(string(api))); !slices.Contains(distinct, api) {
			distinct = append(distinct, api)
		}
	}
	if len(distinct) > 1 {
		return o.inFolders(distinct)
	}
	if len(distinct) == 1 {
		o.API = distinct[0]
	}
	return []Options{o}, nil
}

func (o Options) inFolders(apis []API) (each []Options, err error) {
	if err := o.checkInput(); err != nil {
		return nil, err
	}
	o.outOfAll = o.Out
	for _, api := range apis {
		o.API = api
		o.Out = filepath.Join(o.outOfAll, string(api))
		each = append(each, o)
	}
	return each, nil
}

// BuildEach builds once with each of the options that ForAPIs gave. The folder is walked,
// and each source and scene is read, only once, so all the builds see the same version of them.
func BuildEach(ctx context.Context, each []Options) (results []*Result, err error) {
	// A mistake in any of the options must show before anything is written.
	builders := make([]*Builder, len(each))
	for i, opts := range each {
		builders[i], err = newBuilder(opts, builders[max(i-1, 0)])
		if err != nil {
			return nil, err
		}
	}
	for _, b := range builders {
		result, err := b.Build(ctx)
		if err != nil {
			return nil, err
		}
		if len(each) > 1 {
			result.API = b.opts.API
		}
		results = append(results, result)
	}
	return results, nil
}

// Options returns those that the project was loaded with, with their defaults filled in.
func (p *Project) Options() Options { return p.opts }
