package kernels

import (
	"encoding/binary"
	"encoding/hex"
	"math/bits"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestCiphersGiveThePublishedAnswers(t *testing.T) {
	text, err := os.ReadFile("testdata/known_answers.txt")
	if err != nil {
		t.Fatal(err)
	}
	eachSet(t, func(t *testing.T, s *Set, _ *rand.Rand) {
		for line := range strings.Lines(string(text)) {
			fields := strings.Fields(line)
			if fields[0] == "#" {
				continue
			}
			key, _ := hex.DecodeString(fields[1])
			counter, _ := hex.DecodeString(fields[2])
			block, _ := hex.DecodeString(fields[3])
			words := func(b []byte) uint64 { return bits.RotateLeft64(binary.BigEndian.Uint64(b), 32) }
			c, high, low, want := s.Philox(words(key)), words(counter[8:]), words(counter), []uint64{words(block), words(block[8:])}
			if fields[0] == "aes" {
				c, high, low = s.AES([16]byte(key)), binary.BigEndian.Uint64(counter), binary.BigEndian.Uint64(counter[8:])
				want = []uint64{binary.LittleEndian.Uint64(block), binary.LittleEndian.Uint64(block[8:])}
			}
			single, run := []uint64{high, low}, make([]uint64, 128)
			c.Blocks(single)
			before := min(low, 63)
			c.Fill(run, high, low-before)
			if !slices.Equal(single, want) || !slices.Equal(run[2*before:][:2], want) {
				t.Errorf("%s: got %x alone and %x in a run", line, single, run[2*before:][:2])
			}
		}
	})
}

func TestDrawsMatchTheirTwins(t *testing.T) {
	var edges Edges
	for i := range edges {
		edges[i] = float64(1024-i) * (1 + float64(i%2)) // rejects many
	}
	eachSet(t, func(t *testing.T, s *Set, r *rand.Rand) {
		for _, n := range lengths {
			words := make([]uint64, 2*n)
			for _, pair := range [][2]Cipher{{s.AES([16]byte{7}), portable.AES([16]byte{7})}, {s.Philox(7), portable.Philox(7)}} {
				high, low, want := r.Uint64(), uint64(1<<32-20), make([]uint64, 2*n)
				for i := range n {
					want[2*i], want[2*i+1] = high, low+uint64(i)
				}
				blocks := slices.Clone(want)
				pair[1].Blocks(want)
				pair[0].Blocks(blocks)
				if pair[0].Fill(words, high, low); !slices.Equal(words, want) || !slices.Equal(blocks, want) {
					t.Fatalf("%T, %d blocks across 2^32", pair[0], n)
				}
			}
			u, z, accepted := poisoned(n), poisoned(n), make([]uint64, 9)
			s.Uniforms(u, words)
			s.Candidates(z, accepted, words, &edges)
			for i := range n {
				want, ok := Candidate(words[i], &edges)
				if u[i] != Uniform(words[i]) || z[i] != want || ok != (accepted[i/64]>>(i%64)&1 == 1) {
					t.Fatalf("length %d, lane %d", n, i)
				}
			}
		}
	})
	if Uniform(0) != 0x1p-53 || Uniform(1<<64-1) != 1-0x1p-53 {
		t.Error("uniforms must stay off 0 and 1")
	}
}
