// Package textfile turns files, as editors and other systems save them, into
// UTF-8 text with LF line ends.
package textfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"slices"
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
	if err := refuseUTF32(data); err != nil {
		return "", err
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

func refuseUTF32(data []byte) error {
	if bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")) || bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")) {
		return errorAfter("", "the file is UTF-32; save it as UTF-8")
	}
	return nil
}

// sniffed is the number of bytes that tell the encoding.
const sniffed = 4096

// utf16Order returns nil for data that is not UTF-16. Without a mark it goes by
// the zero halves of ASCII characters: most characters must have one, or else
// most line ends. A stray NUL in UTF-8 then does not mislead it.
func utf16Order(data []byte) binary.ByteOrder {
	head := data[:min(len(data), sniffed)]
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")):
		return binary.LittleEndian
	case bytes.HasPrefix(head, []byte("\xfe\xff")):
		return binary.BigEndian
	case bytes.IndexByte(head, 0) < 0:
		return nil
	}
	lineEndBytes := bytes.Count(head, []byte("\n")) + bytes.Count(head, []byte("\r"))
	var likeliest binary.ByteOrder
	most := len(head) / 32 // even a text in another script has that much ASCII
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		ascii, lineEnds := 0, 0
		for rest := head; len(rest) >= 2; rest = rest[2:] {
			unit := order.Uint16(rest)
			if unit < utf8.RuneSelf {
				ascii++
			}
			if unit == '\n' || unit == '\r' {
				lineEnds++
			}
		}
		if ascii > most && (ascii > len(head)/4 || ascii > 1 && 2*lineEnds > lineEndBytes) {
			likeliest, most = order, ascii
		}
	}
	return likeliest
}

func decodeUTF8(data []byte) (string, error) {
	// One copy of a huge file cannot be preempted, so a collection that starts
	// meanwhile would stop all goroutines until it ends.
	var copied strings.Builder
	copied.Grow(len(data))
	for piece := range slices.Chunk(data, 1<<20) {
		copied.Write(piece)
	}
	text := copied.String()
	if utf8.ValidString(text) {
		return text, nil
	}
	at := 0
	for {
		r, width := utf8.DecodeRuneInString(text[at:])
		if r == utf8.RuneError && width == 1 {
			return "", errorAfter(text[:at], fmt.Sprintf("byte 0x%02X is not UTF-8; %s", text[at], LegacyAdvice))
		}
		at += width
	}
}

func decodeUTF16(data []byte, order binary.ByteOrder) (string, error) {
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			data = data[2:]
			if len(data) >= 2 {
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
