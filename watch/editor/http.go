package editor

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"
)

// ServePage serves the page, and the protocol at /rpc, until the context ends.
// An address with no host binds to loopback. Once it listens, it calls ready
// with the page's URL, which holds the token that every request needs.
func (s *Server) ServePage(ctx context.Context, address string, ready func(url string)) error {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("the address must be HOST:PORT, as in 127.0.0.1:0: %w", err)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	listener, token, err := s.listenAsBefore(ctx, host, port)
	if err != nil {
		return err
	}
	bound := listener.Addr().(*net.TCPAddr)
	g := guard{token: token, host: host, port: fmt.Sprint(bound.Port), loopback: bound.IP.IsLoopback()}
	if bound.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	return s.whileWatching(ctx, func(ctx context.Context) error {
		mux := http.NewServeMux()
		mux.HandleFunc("GET /{$}", servePage)
		mux.HandleFunc("GET /events", s.serveEvents)
		mux.HandleFunc("GET /texture", s.serveTexture)
		mux.HandleFunc("POST /rpc", s.serveRPC)
		g.next = mux
		server := &http.Server{Handler: g, ReadHeaderTimeout: 10 * time.Second, MaxHeaderBytes: 32 << 10, BaseContext: func(net.Listener) context.Context { return ctx }}
		defer context.AfterFunc(ctx, func() { _ = server.Close() })() // Serve returns why
		ready("http://" + net.JoinHostPort(host, g.port) + "/?token=" + g.token)
		err = server.Serve(listener)
		if errors.Is(err, http.ErrServerClosed) {
			err = nil
		}
		return err
	})
}

// guard keeps other sites and other users out.
type guard struct {
	token, host, port string
	loopback          bool
	next              http.Handler
}

// knowsHost refuses a name that someone else's DNS could point at this machine.
func (g guard) knowsHost(header string) bool {
	host, port, err := net.SplitHostPort(header)
	if err != nil {
		host = header
		port = "80"
	}
	ip := net.ParseIP(host)
	isOwnName := host == "localhost" || strings.EqualFold(host, g.host)
	isOwnAddress := ip != nil && (ip.IsLoopback() || !g.loopback)
	return port == g.port && (isOwnName || isOwnAddress)
}

// prove shows that the server has the token, without giving it away. A page that has lost its server asks for that before it sends the token again,
// since any program may have taken the port.
func (g guard) prove(challenge string) string {
	mac := hmac.New(sha256.New, []byte(g.token))
	mac.Write([]byte(challenge))
	return hex.EncodeToString(mac.Sum(nil))
}

func (g guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for name, value := range map[string]string{"Cache-Control": "no-store", "Referrer-Policy": "no-referrer", "X-Content-Type-Options": "nosniff", "Cross-Origin-Resource-Policy": "same-origin"} {
		w.Header().Set(name, value)
	}
	token, bearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if !bearer {
		token = r.URL.Query().Get("token")
	}
	switch origin := r.Header.Get("Origin"); {
	case !g.knowsHost(r.Host):
		http.Error(w, "this server does not go by that host name", http.StatusForbidden)
	case origin != "" && origin != "http://"+r.Host:
		http.Error(w, "requests from other sites are refused", http.StatusForbidden)
	case subtle.ConstantTimeCompare([]byte(token), []byte(g.token)) != 1:
		w.Header().Set("Hpsc-Proof", g.prove(r.URL.Query().Get("challenge")))
		http.Error(w, "open the URL that hpsc printed, with its token", http.StatusUnauthorized)
	default:
		g.next.ServeHTTP(w, r)
	}
}

func (s *Server) serveRPC(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxRequest))
	if err != nil {
		http.Error(w, "the request is larger than the limit of 8 MiB, or was cut short", http.StatusRequestEntityTooLarge)
		return
	}
	answer := s.answer(parseMessage(body), func(int) context.Context { return r.Context() })
	if answer == nil {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(answer) // the client has gone
}

// serveEvents sends each notification as a server-sent event.
func (s *Server) serveEvents(w http.ResponseWriter, r *http.Request) {
	notifications, stop := s.listen(rebuiltNotification, editedNotification)
	defer stop()
	w.Header().Set("Content-Type", "text/event-stream")
	_, _ = io.WriteString(w, ": open\n\n") // Firefox takes a stream for open only when it has had some bytes
	for stream := http.NewResponseController(w); stream.Flush() == nil; {
		select {
		case message := <-notifications:
			_, _ = fmt.Fprintf(w, "data: %s\n\n", message) // the flush fails too
		case <-r.Context().Done():
			return
		}
	}
}

// serveTexture sends only pictures, and only from inside the project.
func (s *Server) serveTexture(w http.ResponseWriter, r *http.Request) {
	data, err := s.readPicture(r.URL.Query().Get("path"))
	kind := http.DetectContentType(data)
	if err != nil || !strings.HasPrefix(kind, "image/") {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", kind)
	_, _ = w.Write(data) // the client has gone
}
