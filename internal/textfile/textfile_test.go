package textfile

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

func TestEncodingsAndLineEndsGiveTheSameText(t *testing.T) {
	for _, want := range []string{"a\tb\n\nZoé 名前 😀\n", "x", "東京\t大阪\n"} {
		for _, e := range []encoding.Encoding{
			unicode.UTF8, unicode.UTF8BOM,
			unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
			unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		} {
			for _, end := range []string{"\n", "\r\n", "\r"} {
				data, err := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
				if err != nil {
					t.Fatal(err)
				}
				if got, err := Decode(data); got != want || err != nil {
					t.Errorf("%v with %q: got %q, %v; want %q", e, end, got, err, want)
				}
			}
		}
	}
}

func TestTracesOfJoinedFilesAreDropped(t *testing.T) {
	if got, err := Decode([]byte("\uFEFFa\r\n\uFEFFb\r\n\x1a")); got != "a\nb\n" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestWhatIsNoTextIsRefusedWithItsPlace(t *testing.T) {
	for data, want := range map[string]string{
		"one\r\né caf\xe9":                 "2:6: byte 0xE9 is not UTF-8; if the file is in a legacy code page",
		"\xff\xfe\x00\x00a\x00\x00\x00":    "1:1: the file is UTF-32",
		"a\x00\x00\x00b\x00\x00\x00":       "1:2: a NUL character",
		strings.Repeat("a\n", 40) + "\x00": "41:1: a NUL character",
		"\xff\xfea\x00\x00\xd8b\x00":       "1:2: half of a surrogate pair",
		"\xff\xfea\x00\x00\xd8":            "1:2: half of a surrogate pair",
		"\xff\xfea\x00b":                   "1:2: the file looks like UTF-16 but ends",
	} {
		if _, err := Decode([]byte(data)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", data, err, want)
		}
	}
}

func TestReadFileRefusesALargeFileUnread(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large")
	if err := errors.Join(os.WriteFile(path, nil, 0o600), os.Truncate(path, MaxSize+1)); err != nil {
		t.Fatal(err)
	}
	if _, err := ReadFile(path); !errors.Is(err, ErrTooLarge) || !strings.HasPrefix(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

func TestTheFirstSpellingOfAWordWins(t *testing.T) {
	var s Spellings
	for _, step := range [][2]string{
		{"cafe\u0301(n\u00e9)", "cafe\u0301(n\u00e9)"},
		{"ne\u0301 ∧ caf\u00e9_1", "n\u00e9 ∧ cafe\u0301_1"},
		{"cafe ﬁ fi", "cafe ﬁ fi"},
	} {
		if got := s.Unify(step[0]); got != step[1] {
			t.Errorf("%+q: got %+q, want %+q", step[0], got, step[1])
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range []string{"a\r\nb", "\xff\xfe=\xd8\x00\xde", "\x00a\x00\r", "caf\xe9"} {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Decode(data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Errorf("got %q", text)
		}
	})
}

func TestAStrayNULIsNotTakenForUTF16(t *testing.T) {
	for _, data := range []string{"ann\x00\nbob\n", "ann\x00", "ab\n\x00", "an\x00\nbo\x00\ncy\nde\nef\n"} {
		if text, err := Decode([]byte(data)); err == nil || !strings.Contains(err.Error(), "a NUL character") {
			t.Errorf("%q: got %q, %v", data, text, err)
		}
	}
}

func TestVisible(t *testing.T) {
	if got, want := Visible("é\x1b[0m\n\u009b\u202e😀"), `é\u001b[0m\u000a\u009b\u202e😀`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
