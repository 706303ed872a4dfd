// Package textfile turns files, as editors and other systems save them, into
// UTF-8 text with LF line ends.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the most bytes that one file may have.
const MaxSize = 256 << 20

// ErrTooLarge reports input above [MaxSize].
var ErrTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxSize>>20)

// An Error tells where and why bytes are not text.
type Error struct {
	Line, Column int
	Message      string
}

func (e *Error) Error() string { return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Message) }

// errorAfter returns an error at the end of the text decoded so far.
func errorAfter(text, message string) error {
	text = clean(text)
	line, column := Position(text, len(text))
	return &Error{line, column, message}
}

// Position returns the line and column of a byte offset. Both count from 1,
// columns in characters.
func Position(text string, offset int) (line, column int) {
	before := text[:offset]
	return 1 + strings.Count(before, "\n"), 1 + utf8.RuneCountInString(before[strings.LastIndexByte(before, '\n')+1:])
}

// ReadFile reads and decodes a file. Every error names the file.
func ReadFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // nothing was written
	info, err := file.Stat()
	if err != nil {
		return "", err
	}
	if info.Size() > MaxSize {
		return "", fmt.Errorf("%s: %w", path, ErrTooLarge)
	}
	// A pipe reports no size, so the limit applies to the reading too.
	data := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := data.ReadFrom(io.LimitReader(file, MaxSize+1)); err != nil {
		return "", err
	}
	if data.Len() > MaxSize {
		return "", fmt.Errorf("%s: %w", path, ErrTooLarge)
	}
	text, err := Decode(data.Bytes())
	if err != nil {
		return "", fmt.Errorf("%s:%w", path, err)
	}
	return text, nil
}

// Decode reads UTF-8 or UTF-16, with or without a byte-order mark, and turns
// CRLF and CR into LF. It refuses to guess a legacy code page: bytes that are
// not text give an [*Error].
func Decode(data []byte) (string, error) {
	if len(data) > MaxSize {
		return "", ErrTooLarge
	}
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return "", errorAfter("", "the file is UTF-32; save it as UTF-8")
	}
	decode := decodeUTF8
	if order := utf16Order(data); order != nil {
		decode = func(data []byte) (string, error) { return decodeUTF16(data, order) }
	}
	text, err := decode(data)
	if err != nil {
		return "", err
	}
	if at := strings.IndexByte(text, 0); at >= 0 {
		return "", errorAfter(text[:at], "a NUL character: this is not a text file in UTF-8 or UTF-16")
	}
	return clean(text), nil
}

// utf16Order returns nil for data that is not UTF-16. Without a mark it goes by
// the zero halves of ASCII characters, which a stray NUL does not outweigh.
func utf16Order(data []byte) binary.ByteOrder {
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte("\xfe\xff")):
		return binary.BigEndian
	case max(zeros[0], zeros[1]) <= len(head)/32:
		return nil
	case zeros[1] > zeros[0]:
		return binary.LittleEndian
	}
	return binary.BigEndian
}

func decodeUTF8(data []byte) (string, error) {
	text := string(data)
	if utf8.ValidString(text) {
		return text, nil
	}
	at := 0
	for {
		r, width := utf8.DecodeRuneInString(text[at:])
		if r == utf8.RuneError && width == 1 {
			return "", errorAfter(text[:at], fmt.Sprintf(
				"byte 0x%02X is not UTF-8; if the file is in a legacy code page such as Windows-1252, save it as UTF-8", text[at]))
		}
		at += width
	}
}

func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			if data = data[2:]; len(data) >= 2 {
				r = utf16.DecodeRune(r, rune(order.Uint16(data)))
			}
			if r <= 0xFFFF {
				return "", errorAfter(string(text), "half of a surrogate pair: the file is not valid UTF-16")
			}
		}
		text = utf8.AppendRune(text, r)
	}
	if len(data) > 0 {
		return "", errorAfter(string(text), "the file looks like UTF-16 but ends in the middle of a character")
	}
	return string(text), nil
}

// clean also drops the marks that joining files leaves at the start of a line,
// and the Ctrl-Z with which DOS tools end a file.
func clean(text string) string {
	text = strings.TrimSuffix(strings.TrimLeft(text, "\uFEFF"), "\x1a")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	return strings.ReplaceAll(text, "\n\uFEFF", "\n")
}
