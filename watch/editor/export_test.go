package editor

import "reflect"

// Signature is what the description says of a method.
type Signature struct {
	Summary        string
	Params, Result reflect.Type
}

// Signatures lists the server's methods.
func Signatures() map[string]Signature {
	list := map[string]Signature{}
	for name, m := range new(Server).listMethods() {
		list[name] = Signature{m.summary, m.params, m.result}
	}
	return list
}
