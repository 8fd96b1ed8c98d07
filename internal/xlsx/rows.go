package xlsx

import (
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
)

const mostColumns = 16384

type cell struct {
	Place  string   `xml:"r,attr"`
	Kind   string   `xml:"t,attr"`
	Style  uint     `xml:"s,attr"`
	Value  string   `xml:"v"`
	Inline richText `xml:"is"`
}

// Rows visits a sheet's rows with their numbers, until visit returns an error. Numbers are given as stored, not as
// displayed; dates in ISO form; and formulas by their last results.
func (b *Book) Rows(sheet Sheet, visit func(cells []string, line int) error) error {
	reader, err := b.open(sheet.part)
	if err != nil {
		return err
	}
	defer reader.Close()
	decoder := xml.NewDecoder(reader)
	for line := 0; ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
		start, ok := token.(xml.StartElement)
		if !ok || start.Name.Local != "row" {
			continue
		}
		var row struct {
			Line  int    `xml:"r,attr"`
			Cells []cell `xml:"c"`
		}
		if err := decoder.DecodeElement(&row, &start); err != nil {
			return err
		}
		line = max(line+1, row.Line)
		texts, err := b.spread(row.Cells)
		if err != nil {
			return fmt.Errorf("row %d: %w", line, err)
		}
		if err := visit(texts, line); err != nil {
			return err
		}
	}
}

// spread puts each cell's text in its column. A cell without a place follows the one before it.
func (b *Book) spread(cells []cell) (texts []string, err error) {
	previous := 0
	for _, c := range cells {
		column := 0
		for _, letter := range strings.TrimRight(c.Place, "0123456789") {
			if column = 26*column + int(letter-'A'+1); letter < 'A' || letter > 'Z' || column > mostColumns {
				return nil, fmt.Errorf("%.20q is no cell's place", c.Place)
			}
		}
		if column == 0 {
			column = previous + 1
		} else if column <= previous {
			return nil, fmt.Errorf("cell %.20s is out of order", c.Place)
		}
		text, err := b.text(c)
		if previous = column; err != nil {
			return nil, err
		} else if text != "" {
			texts = append(append(texts, make([]string, column-1-len(texts))...), text)
		}
	}
	return texts, nil
}

func (b *Book) text(c cell) (string, error) {
	switch c.Kind {
	case "s":
		index, err := strconv.ParseUint(c.Value, 10, 31)
		if err != nil || int(index) >= len(b.texts) {
			return "", fmt.Errorf("cell %.20s refers to a text that is missing", c.Place)
		}
		return b.texts[index].String(), nil
	case "inlineStr":
		return c.Inline.String(), nil
	case "b":
		return strings.ToUpper(strconv.FormatBool(c.Value == "1")), nil
	case "", "n":
		if c.Style < uint(len(b.dateStyle)) && b.dateStyle[c.Style] {
			return b.date(c.Value), nil
		}
	}
	return c.Value, nil
}

// date spells out a serial day number, and leaves any other text as it is.
func (b *Book) date(serial string) string {
	const lastDay = 2958466 // the end of the year 9999
	days, err := strconv.ParseFloat(serial, 64)
	if err != nil || !(days >= 0 && days < lastDay) {
		return serial
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 {
		days++ // later serials count a 29 February 1900 that never was
	}
	return time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*24*3600*1000))).UTC().Format("2006-01-02T15:04:05.999")
}
