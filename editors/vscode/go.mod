// This keeps the Go files of npm packages out of "go test ./...".
module vscode
