package disk

import (
	"testing"
	"time"
)

func TestSettled(t *testing.T) {
	future, past := time.Now().Add(time.Hour), time.Now().Add(-time.Hour)
	if settled(future) || settled(future.Truncate(time.Second)) || !settled(past) || !settled(past.Truncate(time.Second)) {
		t.Error("only a time that has passed is settled")
	}
	if !settled(time.Now().Truncate(time.Second).Add(-time.Second + 1)) {
		t.Error("a fine clock need not wait two seconds")
	}
}
