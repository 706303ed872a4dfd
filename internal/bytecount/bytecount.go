// Package bytecount reads and writes amounts of memory, in flags and in files.
package bytecount

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A Count is written as 512MiB, 1.5GB, 2G or 1000000.
type Count int64

var units = map[string]float64{
	"": 1, "b": 1,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
}

// Set reads an amount. K, M and G are powers of 1024, as KiB is; KB is 1000.
func (b *Count) Set(text string) error {
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(strings.TrimSuffix(text, unit), 64)
	bytes := number * units[strings.ToLower(strings.TrimSpace(unit))]
	if err != nil || bytes < 1 || bytes > 1<<60 {
		return errors.New("expected a positive size such as 512MiB or 2GiB")
	}
	*b = Count(bytes)
	return nil
}

func (b Count) String() string {
	number, names := float64(b), []string{"B", "KiB", "MiB", "GiB", "TiB"}
	for number >= 1024 && len(names) > 1 {
		number, names = number/1024, names[1:]
	}
	return strings.TrimSuffix(fmt.Sprintf("%.1f", number), ".0") + names[0]
}
