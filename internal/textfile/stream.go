package textfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// LegacyAdvice tells what to do about bytes that are not UTF-8.
const LegacyAdvice = "if the file is in a legacy code page such as Windows-1252, save it as UTF-8"

const streamBuffer = 64 << 10

// NewReader is [Decode] for a text too large to hold. It turns UTF-16 into UTF-8
// and drops a byte-order mark; line ends and invalid UTF-8 are left to the
// caller. Marked tells that the bytes have settled the encoding, whatever the
// text may declare.
func NewReader(r io.Reader) (text *bufio.Reader, marked bool, err error) {
	text = bufio.NewReaderSize(r, streamBuffer)
	head, err := text.Peek(sniffed)
	if err != nil && err != io.EOF { //nolint:errorlint // readers return it bare
		return nil, false, err
	}
	if err := refuseUTF32(head); err != nil {
		return nil, false, err
	}
	order := unicode.LittleEndian
	switch utf16Order(head) {
	case binary.LittleEndian:
	case binary.BigEndian:
		order = unicode.BigEndian
	default:
		if !bytes.HasPrefix(head, []byte("\uFEFF")) {
			return text, false, nil
		}
		_, err := text.Discard(len("\uFEFF"))
		return text, true, err
	}
	decoder := unicode.UTF16(order, unicode.UseBOM).NewDecoder()
	return bufio.NewReaderSize(decoder.Reader(text), streamBuffer), true, nil
}

// Recode turns a text that declares its encoding into UTF-8.
func Recode(text *bufio.Reader, encoding string) (*bufio.Reader, error) {
	var page *charmap.Charmap
	switch strings.NewReplacer("-", "", "_", "").Replace(strings.ToLower(encoding)) {
	case "utf8", "usascii", "ascii", "utf16": // NewReader would have noticed UTF-16
		return text, nil
	case "iso88591", "latin1", "windows1252", "cp1252": // the second pair only adds characters
		page = charmap.Windows1252
	case "iso885915", "latin9":
		page = charmap.ISO8859_15
	default:
		return nil, fmt.Errorf("the encoding %q is not supported; save the file as UTF-8", encoding)
	}
	return bufio.NewReaderSize(page.NewDecoder().Reader(text), streamBuffer), nil
}
