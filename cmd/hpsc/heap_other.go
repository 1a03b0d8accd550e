//go:build !linux

package main

func collapseHeap() {}
func addHugePages() {}
