package series

import (
	"fmt"
	"slices"
	"strings"

	"pathwise.example/pathwise/internal/fault"
)

// ReadMatrix reads a matrix from the file at path, or from standard input if path is "-". The file may have titles, a header row
// and a column of labels. Labels that are numbers, such as ages, need an empty or a worded corner cell.
func ReadMatrix(path string) ([][]float64, error) {
	data, name, err := load(path, nil)
	if err != nil {
		return nil, err
	}
	matrix, err := parseMatrix(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return matrix, nil
}

func parseMatrix(data []byte) ([][]float64, error) {
	t, err := readTable(data, Options{})
	if err != nil {
		return nil, err
	}
	top, bottom, left, err := frame(t)
	if err != nil {
		return nil, err
	}
	width := len(t.row(top)) - left
	var entries []string
	var lines []int
	for i := top; i < bottom; i++ {
		if n := max(len(t.row(i))-left, 0); n != width {
			return nil, fault.Input("line %d has %s, but line %d has %d; write the matrix in full", t.lines[i], counted(n, "value"), t.lines[top], width)
		}
		entries, lines = append(entries, t.row(i)[left:]...), append(lines, slices.Repeat(t.lines[i:i+1], width)...)
	}
	mark, _, err := decimalMark(entries, lines, t.delimiter, "")
	if err != nil {
		return nil, fault.Input("the decimal mark is unclear; write every number with a point and without separators of thousands (%s)", firstClause(err))
	}
	values := make([]float64, len(entries))
	for i, cell := range entries {
		var ok bool
		if values[i], ok = parseNumber(cell, mark); !ok {
			return nil, fault.Input("line %d, column %d: %s is not a number", lines[i], left+i%width+1, quote(cell))
		}
	}
	return slices.Collect(slices.Chunk(values, width)), nil
}

// firstClause drops a message's advice, which names flags that only series have.
func firstClause(err error) string {
	text := err.Error()
	return text[:max(strings.LastIndex(text, ";"), 0)]
}

// frame finds the rows and the first column of the numbers.
func frame(t *table) (top, bottom, left int, err error) {
	hasNumber := func(i int) bool { return slices.ContainsFunc(t.row(i), isNumber) }
	for bottom = t.rows(); bottom > 0 && !hasNumber(bottom-1); {
		bottom--
	}
	if bottom == 0 {
		return 0, 0, 0, fault.Input("found no rows of numbers")
	}
	for top = bottom - 1; top > 0 && hasNumber(top-1); {
		top--
	}
	for i := range top {
		if countData(t.row(i)) >= max(2, countData(t.row(top))) {
			return 0, 0, 0, fault.Input("line %d has no numbers, but stands between rows of the matrix", t.lines[top-1])
		}
	}
	left = len(t.row(top))
	for i := min(top+1, bottom-1); i < bottom; i++ {
		left = min(left, slices.IndexFunc(t.row(i), isNumber))
	}
	corner := t.cell(top, left)
	switch {
	case bottom-top > 1 && !isNumber(corner) && left+1 < len(t.row(top)) && (corner == "" || top == 0 && !isDigit(corner[0])):
		return top + 1, bottom, left + 1, nil // numbers label both the rows and the columns
	case bottom-top > 1 && left > 0 && t.cell(top, left-1) == "" && t.cell(top+1, left-1) != "":
		return top + 1, bottom, left, nil // numbers label the columns
	case top > 0 && left == 0 && len(t.row(top-1)) == len(t.row(top)) && len(t.row(top)) > 1 && hasRowLabels(t, top, bottom):
		return top, bottom, 1, nil
	case top > 0 && left == 0 && len(t.row(top-1)) == len(t.row(top))-1 && (&body{table: t, first: top}).isRowNumbers(0):
		return top, bottom, 1, nil
	}
	return top, bottom, min(left, len(t.row(top))-1), nil
}

// hasRowLabels reports whether a first column of numbers, under a header, labels the rows: it has no heading, or
// it is whole numbers in order beside a square matrix.
func hasRowLabels(t *table, top, bottom int) bool {
	var first []string
	for i := top; i < bottom; i++ {
		first = append(first, t.cell(i, 0))
	}
	square := len(t.row(top)) == len(first)+1
	return t.cell(top-1, 0) == "" || square && len(first) > 1 && isOrderedWhole(first) && len(slices.Compact(first)) == bottom-top && !slices.Contains(first[1:], "0")
}
