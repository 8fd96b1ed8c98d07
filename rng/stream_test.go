package rng

import (
	"crypto/aes"
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"pathwise.example/pathwise/kernels"
)

func stream(t testing.TB, config Config) *Stream {
	s, err := New(config)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// draws lists every kind of draw, with parameters that vary by path so that all branches run.
var draws = map[string]func(s *Stream, dst []float64, at Site){
	"uniform": (*Stream).Uniforms,
	"normal":  (*Stream).Normals,
	"gamma":   func(s *Stream, dst []float64, at Site) { s.Gammas(dst, []float64{1.5}, at) },
	"gammas":  func(s *Stream, dst []float64, at Site) { s.Gammas(dst, byPath(at, len(dst), 0, 0.3, 1, 224), at) },
	"poisson": func(s *Stream, dst []float64, at Site) { s.Poissons(dst, byPath(at, len(dst), 0, 3, 12, 1e12), at) },
}

func byPath(at Site, n int, choices ...float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = choices[(at.Path+uint64(i))%uint64(len(choices))]
	}
	return values
}

func TestAnyPathReplaysAloneOnAnyKernel(t *testing.T) {
	for _, generator := range []string{"aes", "philox"} {
		alone := stream(t, Config{Seed: 9, Generator: generator, Kernel: "portable"})
		for name, draw := range draws {
			for _, first := range []uint64{0, 1<<32 - 101, 1<<33 - 100, MaxPaths - 1500} {
				want := make([]float64, 1500)
				for i := range want {
					draw(alone, want[i:i+1], Site{Path: first + uint64(i), Step: 7, Component: 2})
				}
				for _, kernel := range kernels.Names() {
					got := make([]float64, len(want))
					draw(stream(t, Config{Seed: 9, Generator: generator, Kernel: kernel}), got, Site{Path: first, Step: 7, Component: 2})
					if !slices.Equal(got, want) {
						t.Errorf("%s %s on %s from path %d", generator, name, kernel, first)
					}
				}
			}
		}
	}
}

// The layout in docs/random-streams.md, followed with nothing but crypto/aes.
func TestCounterLayoutIsAsPublished(t *testing.T) {
	block, _ := aes.NewCipher([]byte{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x12, 0x34})
	text := []byte{0xA1, 0xA2, 0xA3, 0xA4, 0xBC, 0xD8, 0x90, 0, 0, 0, 0x40, 0, 0, 0, 0, 0x05}
	block.Encrypt(text, text)
	got := make([]float64, 2)
	stream(t, Config{Seed: 0x1234}).Uniforms(got, Site{Path: 1<<47 + 10, Step: 0xA1A2A3A4, Component: 0xBCD, Purpose: 0x89})
	for i, u := range got {
		if want := (float64(binary.LittleEndian.Uint64(text[8*i:])>>12) + 0.5) / (1 << 52); u != want {
			t.Errorf("word %d: %v, want %v", i, u, want)
		}
	}
}

func TestNoTwoFieldsShareCounterBits(t *testing.T) {
	fields := []uint64{
		Site{Step: MaxSteps - 1}.high(0), Site{Component: MaxComponents - 1}.high(0), Site{Purpose: 255}.high(0), Site{}.high(0xFFF),
	}
	var taken uint64
	for _, field := range fields {
		if taken&field != 0 {
			t.Errorf("field %x overlaps %x", field, taken)
		}
		taken |= field
	}
	if retryLow(0, 1) < MaxPaths || retryLow(MaxPaths-1, 1) >= retryLow(0, 2) {
		t.Error("attempts overlap paths")
	}
	seen := map[uint64]bool{}
	for bit := range 65 {
		seen[NewSource(0, 1<<bit).Uint64()] = true
	}
	if len(seen) != 65 {
		t.Error("a bit of a source's id is lost")
	}
}

func TestBadInput(t *testing.T) {
	if _, err := New(Config{Generator: "mt"}); err == nil {
		t.Error("an unknown generator was accepted")
	}
	s, bad, got := stream(t, Config{}), []float64{-1, math.NaN(), math.Inf(1)}, make([]float64, 6)
	s.Gammas(got[:3], bad, Site{})
	s.Poissons(got[3:], bad, Site{})
	if slices.ContainsFunc(got, func(x float64) bool { return x == x }) {
		t.Errorf("want only NaN, got %v", got)
	}
}

func TestDrawsAllocateNothing(t *testing.T) {
	for _, kernel := range kernels.Names() {
		config := Config{Kernel: kernel}
		if kernel == "portable" {
			config.Generator = "philox" // portable AES allocates once per batch
		}
		s, dst, half := stream(t, config), make([]float64, 2000), []float64{0.5}
		if n := testing.AllocsPerRun(3, func() { s.Normals(dst, Site{}); s.Gammas(dst, half, Site{}); s.Poissons(dst, dst, Site{}) }); n != 0 {
			t.Errorf("%s: %v allocations", kernel, n)
		}
	}
}

func BenchmarkDraws(b *testing.B) {
	large, dst := []float64{224}, kernels.NewRows(1, batch).Row(0)
	for _, kernel := range kernels.Names() {
		s, philox := stream(b, Config{Kernel: kernel}), stream(b, Config{Kernel: kernel, Generator: "philox"})
		run := func(name string, draw func(Site)) {
			b.Run(kernel+"/"+name, func(b *testing.B) {
				for at := (Site{}); b.Loop(); at.Step++ {
					draw(at)
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*batch), "ns/draw")
			})
		}
		run("uniform", func(at Site) { s.Uniforms(dst, at) })
		run("normal", func(at Site) { s.Normals(dst, at) })
		run("philox-normal", func(at Site) { philox.Normals(dst, at) })
		run("gamma", func(at Site) { s.Gammas(dst, large, at) })
		run("poisson", func(at Site) { s.Poissons(dst, large, at) })
	}
}
