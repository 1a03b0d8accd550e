package record

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// fill gives every field, however deep, a value of its own, so that one which the codec forgets will show.
func fill(v reflect.Value, next *int) {
	*next++
	switch v.Kind() {
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int, reflect.Int64:
		v.SetInt(int64(*next-40) << 20)
	case reflect.Uint8, reflect.Uint64:
		v.SetUint(-uint64(*next))
	case reflect.String:
		v.SetString(fmt.Sprint("é", *next))
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), next)
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(field, next)
		}
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 2, 2))
		fill(v.Index(0), next)
		fill(v.Index(1), next)
	case reflect.Map:
		v.Set(reflect.MakeMap(v.Type()))
		for _, key := range []string{"", "b"} {
			value := reflect.New(v.Type().Elem()).Elem()
			fill(value, next)
			v.SetMapIndex(reflect.ValueOf(key), value)
		}
	default:
		panic(v.Kind())
	}
}

func fullRecord() *Build {
	r := &Build{}
	fill(reflect.ValueOf(r).Elem(), new(int))
	for _, t := range r.Tasks {
		t.Failed = 0
	}
	return r
}

func TestEveryFieldIsStored(t *testing.T) {
	r, want := fullRecord(), fullRecord()
	r.Tasks["empty"], want.Tasks["empty"] = &Task{}, &Task{}
	r.Tasks["failed"] = &Task{Failed: 1}
	if diff := cmp.Diff(want, Decode(r.Encode())); diff != "" {
		t.Error(diff)
	}
}

func TestARecordOfAnotherLengthOrFormatIsEmpty(t *testing.T) {
	data := fullRecord().Encode()
	others := [][]byte{append(data[:len(data):len(data)], 0), data[len(format):]}
	for n := range data {
		others = append(others, data[:n])
	}
	for _, other := range others {
		if got := Decode(other); !reflect.DeepEqual(got, &Build{}) {
			t.Fatalf("%d of %d bytes give %+v", len(other), len(data), got)
		}
	}
}

func FuzzRecord(f *testing.F) {
	f.Add(fullRecord().Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		first := Decode(Decode(data).Encode())
		if diff := cmp.Diff(first, Decode(first.Encode())); diff != "" {
			t.Error(diff)
		}
	})
}
