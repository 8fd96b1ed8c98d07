package pathfile

import (
	"encoding/binary"
	"io"
	"math"

	"github.com/parquet-go/parquet-go/compress/snappy"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	parquetMagic              = "PAR1"
	versionKey, formatVersion = "pathwise.paths.version", "1"

	groupBytes   = 16 << 20 // the values of one row group, which are all that is held in memory
	pageBytes    = 1 << 20
	indexColumns = 2 // path and t
)

// parquetEncoder lays out plain pages of required columns with parquet-go's structures. It avoids that module's
// top package, whose start-up would add about 6 ms to every command.
type parquetEncoder struct {
	Layout
	w          io.Writer
	offset     int64
	footer     format.FileMetaData
	groupRows  int
	pending    [][]byte // the current row group, by column
	snappy     snappy.Codec
	compressed []byte
}

func (e *parquetEncoder) begin() error {
	names := e.columns()
	e.footer = format.FileMetaData{
		Version:          1,
		CreatedBy:        "pathwise",
		Schema:           []format.SchemaElement{{Name: "paths", NumChildren: thrift.New(int32(len(names)))}},
		KeyValueMetadata: []format.KeyValue{{Key: versionKey, Value: formatVersion}},
	}
	e.groupRows = max(groupBytes/(8*len(names)), 1)
	e.groupRows = int(min(float64(e.groupRows), float64(e.Paths)*float64(len(e.Times))))
	for i, name := range names {
		kind := format.Double
		if i == 0 {
			kind = format.Int64
		}
		e.footer.Schema = append(e.footer.Schema, format.SchemaElement{Name: name, Type: thrift.New(kind), RepetitionType: thrift.New(format.Required)})
		e.pending = append(e.pending, make([]byte, 0, 8*e.groupRows))
	}
	return e.write([]byte(parquetMagic))
}

func (e *parquetEncoder) pendingRows() int { return len(e.pending[0]) / 8 }

func (e *parquetEncoder) add(path uint64, values []float64) error {
	width := len(e.Components)
	for times := e.Times; len(times) > 0; {
		rows := min(len(times), e.groupRows-e.pendingRows())
		paths := e.pending[0]
		for range rows {
			paths = binary.LittleEndian.AppendUint64(paths, path)
		}
		e.pending[0], e.pending[1] = paths, appendFloats(e.pending[1], times[:rows], 1)
		for c := range width {
			e.pending[indexColumns+c] = appendFloats(e.pending[indexColumns+c], values[c:rows*width], width)
		}
		times, values = times[rows:], values[rows*width:]
		if e.pendingRows() == e.groupRows {
			if err := e.writeGroup(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (e *parquetEncoder) writeGroup() error {
	group := format.RowGroup{NumRows: int64(e.pendingRows()), FileOffset: e.offset, Ordinal: int16(min(len(e.footer.RowGroups), math.MaxInt16))}
	group.Columns = make([]format.ColumnChunk, len(e.pending))
	for i, data := range e.pending {
		column := e.footer.Schema[1+i]
		chunk := &group.Columns[i].MetaData
		*chunk = format.ColumnMetaData{
			Type: column.Type.V, PathInSchema: []string{column.Name}, Encoding: []format.Encoding{format.Plain},
			NumValues: group.NumRows, DataPageOffset: e.offset,
		}
		if i < indexColumns { // These repeat. Simulated values are noise, and would not shrink.
			chunk.Codec = format.Snappy
		}
		for from := 0; from < len(data); from += pageBytes {
			if err := e.writePage(chunk, data[from:min(from+pageBytes, len(data))]); err != nil {
				return err
			}
		}
		group.TotalByteSize += chunk.TotalUncompressedSize
		group.TotalCompressedSize += chunk.TotalCompressedSize
		e.pending[i] = data[:0]
	}
	e.footer.RowGroups = append(e.footer.RowGroups, group)
	e.footer.NumRows += group.NumRows
	return nil
}

func (e *parquetEncoder) writePage(chunk *format.ColumnMetaData, plain []byte) (err error) {
	stored := plain
	if chunk.Codec == format.Snappy {
		if stored, err = e.snappy.Encode(e.compressed, plain); err != nil {
			return err
		}
		e.compressed = stored
	}
	header, err := thrift.Marshal(new(thrift.CompactProtocol), &format.PageHeader{
		Type: format.DataPage, UncompressedPageSize: int32(len(plain)), CompressedPageSize: int32(len(stored)),
		DataPageHeader: thrift.New(format.DataPageHeader{
			NumValues: int32(len(plain) / 8), Encoding: format.Plain, DefinitionLevelEncoding: format.RLE, RepetitionLevelEncoding: format.RLE,
		}),
	})
	if err != nil {
		return err
	}
	chunk.TotalUncompressedSize += int64(len(header) + len(plain))
	chunk.TotalCompressedSize += int64(len(header) + len(stored))
	return e.write(header, stored)
}

func (e *parquetEncoder) end() error {
	if e.pendingRows() > 0 {
		if err := e.writeGroup(); err != nil {
			return err
		}
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &e.footer)
	if err != nil {
		return err
	}
	return e.write(footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte(parquetMagic))
}

func (e *parquetEncoder) write(parts ...[]byte) error {
	for _, part := range parts {
		if _, err := e.w.Write(part); err != nil {
			return err
		}
		e.offset += int64(len(part))
	}
	return nil
}
