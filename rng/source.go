package rng

import "pathwise.example/pathwise/kernels"

// A Source is a plain sequence of random words. It serves as a Source for math/rand/v2, golang.org/x/exp/rand and gonum.
// It shares no counter with any Site, and serves one goroutine at a time.
type Source struct {
	cipher     kernels.Cipher
	high, base uint64
	blocks     uint64
	words      [64]uint64
	unread     int
}

// NewSource returns sequence id of the AES stream with the given seed.
func NewSource(seed, id uint64) *Source {
	set, _ := kernels.Select("auto") // always there
	return newSource(set.AES(aesKey(seed)), id)
}

// Source returns sequence id of this stream. The two must not be used at the same time.
func (s *Stream) Source(id uint64) *Source { return newSource(s.cipher, id) }

func newSource(cipher kernels.Cipher, id uint64) *Source {
	s := &Source{cipher: cipher}
	s.Seed(id)
	return s
}

// Seed moves to the start of sequence id; the stream's own seed stays.
func (s *Source) Seed(id uint64) {
	const purpose = 255
	s.high, s.base = id<<20|purpose<<12|id>>44&0xFFF, id>>56<<56
	s.blocks, s.unread = 0, 0
}

// Uint64 returns the next word.
func (s *Source) Uint64() uint64 {
	if s.unread == 0 {
		s.cipher.Fill(s.words[:], s.high, s.base+s.blocks)
		s.blocks, s.unread = s.blocks+uint64(len(s.words)/2), len(s.words)
	}
	s.unread--
	return s.words[len(s.words)-1-s.unread]
}
