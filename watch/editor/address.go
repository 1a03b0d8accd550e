package editor

import (
	"cmp"
	"context"
	"crypto/rand"
	"net"
	"os"
	"path/filepath"

	json "github.com/goccy/go-json"
)

// lastAddress is the port and the token of the project's last server. The next takes them over, so that an open page finds it.
type lastAddress struct {
	Port  string `json:"port"`
	Token string `json:"token"`
}

// listenAsBefore takes the last port in place of any, if that is free. The token stays only with its port.
func (s *Server) listenAsBefore(ctx context.Context, host, port string) (listener net.Listener, token string, err error) {
	var last lastAddress
	dir := s.privateFolder()
	file := filepath.Join(dir, "address.json")
	if data, err := os.ReadFile(file); err == nil && dir != "" {
		_ = json.Unmarshal(data, &last) // then there was no last one
	}
	if port == "0" && last.Port != "" {
		listener, _ = new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, last.Port))
	}
	if listener == nil {
		listener, err = new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, port))
	}
	if err != nil {
		return nil, "", err
	}
	_, port, _ = net.SplitHostPort(listener.Addr().String())
	if port == last.Port {
		token = last.Token
	}
	token = cmp.Or(token, rand.Text())
	if dir != "" {
		data, _ := json.Marshal(lastAddress{port, token}) // plain data
		_ = os.WriteFile(file, data, 0o600)               // then the next server has a new address
	}
	return listener, token, nil
}
