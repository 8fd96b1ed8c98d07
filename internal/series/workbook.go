package series

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"pathwise.example/pathwise/internal/fault"
)

// readWorkbook reads the named sheet of an xlsx file, or else the only sheet that holds numbers.
func readWorkbook(data []byte, sheet string) (t *table, err error) {
	defer func() {
		if recover() != nil { // excelize indexes out of range on some damaged files
			t, err = nil, fault.Input("the workbook is damaged")
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil || book.SheetCount == 0 {
		return nil, fault.Input("this zip archive is not an xlsx workbook of at most %d MiB; unpack it, or save it as xlsx or CSV", maxBytes>>20)
	}
	defer book.Close()
	names := book.GetSheetList()
	if sheet != "" {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, sheet) })
		if i < 0 {
			return nil, fault.Unknown("sheet", sheet, names)
		}
		return readSheet(book, names[i])
	}
	found := &table{}
	var withData []string
	for _, name := range names {
		if visible, _ := book.GetSheetVisible(name); !visible {
			continue
		}
		if t, err = readSheet(book, name); err != nil {
			return nil, err
		}
		if len(names) == 1 || countData(t.cells[:min(len(t.cells), 10*sampleRows)]) >= 4 {
			found, withData = t, append(withData, name)
		}
	}
	if len(withData) > 1 {
		return nil, fault.Input("several sheets hold numbers (%s); choose one with --sheet", list(withData))
	}
	return found, nil
}

// readSheet takes numbers as stored, not as displayed, and writes dates in ISO form.
func readSheet(book *excelize.File, name string) (*table, error) {
	rows, err := book.Rows(name)
	if err != nil {
		return nil, fault.Input("sheet %s cannot be read: %w", quote(name), err)
	}
	defer rows.Close()
	dates := newDateCells(book, name)
	t := &table{}
	for line := 1; rows.Next(); line++ {
		row, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil || line > excelize.TotalRows {
			return nil, fault.Input("sheet %s is damaged at row %d", quote(name), line)
		}
		for column, cell := range row {
			row[column] = dates.text(cell, column+1, line)
		}
		if err := t.add(row, line); err != nil {
			return nil, err
		}
	}
	if err := rows.Error(); err != nil {
		return nil, fault.Input("sheet %s cannot be read: %w", quote(name), err)
	}
	return t, nil
}

// dateCells tells dates from numbers, which a workbook does by their format alone.
type dateCells struct {
	book     *excelize.File
	sheet    string
	from1904 bool
	styles   map[int]bool
}

func newDateCells(book *excelize.File, sheet string) dateCells {
	d := dateCells{book: book, sheet: sheet, styles: map[int]bool{}}
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		d.from1904 = *props.Date1904
	}
	literal := regexp.MustCompile(`"[^"]*"|\[[^]]*]|\\.`)
	for id := 0; ; id++ {
		style, err := book.GetStyle(id)
		if err != nil {
			return d
		}
		n := style.NumFmt
		builtIn := 14 <= n && n <= 17 || n == 22 || 27 <= n && n <= 31 || n == 36 || 50 <= n && n <= 58
		if builtIn || style.CustomNumFmt != nil && strings.ContainsAny(literal.ReplaceAllString(*style.CustomNumFmt, ""), "yYdD") {
			d.styles[id] = true
		}
	}
}

func (d dateCells) text(cell string, column, line int) string {
	serial, ok := plainNumber(cell)
	if !ok || len(d.styles) == 0 {
		return cell
	}
	place, _ := excelize.CoordinatesToCellName(column, line)
	if style, err := d.book.GetCellStyle(d.sheet, place); err != nil || !d.styles[style] {
		return cell
	}
	when, err := excelize.ExcelDateToTime(serial, d.from1904)
	if err != nil {
		return cell
	}
	return when.Round(time.Millisecond).Format("2006-01-02T15:04:05.999")
}
