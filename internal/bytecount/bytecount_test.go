package bytecount

import "testing"

func TestByteCounts(t *testing.T) {
	for text, want := range map[string]Count{
		"2GiB": 2 << 30, "1.5 mib": 3 << 19, "64M": 64 << 20, "1GB": 1e9, "1000": 1000, "": 0, "0": 0, "-1G": 0, "2 cats": 0, "9999999999T": 0,
	} {
		var got Count
		if err := got.Set(text); got != want || (err == nil) != (want > 0) {
			t.Errorf("%q: got %d, %v", text, got, err)
		}
	}
}
