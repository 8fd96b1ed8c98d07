package wire

// Bytes appends a length, the data, and zeros up to a whole word.
func (w *Writer) Bytes(data []byte) {
	w.Uints(uint64(len(data)))
	*w = append(append(*w, data...), make([]byte, -len(data)&7)...)
}

// Bytes reads what Writer.Bytes wrote, without copying it.
func (r *Reader) Bytes() (data []byte) {
	if n := r.Uint(); r.Require(n <= uint64(len(r.data)&^7), "a list is longer than the data") {
		data, r.data = r.data[:n], r.data[(n+7)&^7:]
	}
	return data
}
