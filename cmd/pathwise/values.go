package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// The types here read the same from a flag and from a run file.

// textOf returns a JSON string's contents, or any other JSON value as it stands.
func textOf(data []byte) string {
	var text string
	if json.Unmarshal(data, &text) != nil {
		return string(data)
	}
	return text
}

// A whole is a whole number of 0 or more, such as 1000000, 1e6 or 1_000_000.
type whole uint64

func (w *whole) Set(text string) error {
	digits := strings.ReplaceAll(strings.TrimSpace(text), "_", "")
	if size, err := strconv.ParseFloat(digits, 64); err == nil && size >= 0 && size <= 0x1p64 && len(digits) < 40 && !strings.ContainsAny(digits, "xX") {
		if exact, ok := new(big.Rat).SetString(digits); ok && exact.IsInt() && exact.Num().IsUint64() {
			*w = whole(exact.Num().Uint64())
			return nil
		}
	}
	return fmt.Errorf("%.40s is not a whole number from 0 to 2^64-1, such as 1000 or 1e6", text)
}

func (w *whole) UnmarshalJSON(data []byte) error { return w.Set(textOf(data)) }
func (w *whole) String() string                  { return strconv.FormatUint(uint64(*w), 10) }
func (*whole) Type() string                      { return "N" }

// A count is a whole number above 0. Its zero value means that it was not given.
type count uint64

func (c *count) Set(text string) error {
	var w whole
	if w.Set(text) != nil || w == 0 {
		return fmt.Errorf("%.40s is not a whole number above 0, such as 1000 or 1e6", text)
	}
	*c = count(w)
	return nil
}

func (c *count) UnmarshalJSON(data []byte) error { return c.Set(textOf(data)) }
func (c *count) String() string                  { return strconv.FormatUint(uint64(*c), 10) }
func (*count) Type() string                      { return "N" }

// asInt saturates, so that a huge count meets its limit's message.
func (c count) asInt() int { return int(min(c, math.MaxInt32)) }

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return x, nil
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'g', -1, 64) }

// A number is a finite number that knows whether it was given.
type number struct{ value *float64 }

func given(x float64) number { return number{&x} }

func (n *number) Set(text string) error {
	x, err := parseNumber(text)
	n.value = &x
	return err
}

func (n number) orZero() float64 {
	if n.value == nil {
		return 0
	}
	return *n.value
}

func (n *number) String() string {
	if n.value == nil {
		return ""
	}
	return formatNumber(*n.value)
}

func (n *number) UnmarshalJSON(data []byte) error { return n.Set(textOf(data)) }
func (n number) MarshalJSON() ([]byte, error)     { return json.Marshal(n.value) }
func (*number) Type() string                      { return "X" }

func splitNumbers(text, separator string) (list []float64, err error) {
	for item := range strings.SplitSeq(text, separator) {
		x, err := parseNumber(item)
		if err != nil {
			return nil, err
		}
		list = append(list, x)
	}
	return list, nil
}

// A numbers is a comma list, and its flag may repeat. The word none gives an empty list.
type numbers []float64

func (n *numbers) Set(text string) error {
	if text == "none" || text == "" {
		*n = numbers{}
		return nil
	}
	list, err := splitNumbers(text, ",")
	*n = append(*n, list...)
	return err
}

func (n *numbers) UnmarshalJSON(data []byte) error {
	var list []number
	if data[0] != '[' {
		return n.Set(textOf(data))
	}
	err := json.Unmarshal(data, &list)
	*n = make(numbers, len(list))
	for i, x := range list {
		(*n)[i] = x.orZero()
	}
	return err
}

func joinNumbers(list []float64, separator string) string {
	texts := make([]string, len(list))
	for i, x := range list {
		texts[i] = formatNumber(x)
	}
	return strings.Join(texts, separator)
}

func (n *numbers) String() string { return joinNumbers(*n, ",") }
func (*numbers) Type() string     { return "X,X,..." }

// A nameList is a comma list of names, and its flag may repeat.
type nameList []string

func (l *nameList) Set(text string) error {
	for name := range strings.SplitSeq(text, ",") {
		*l = append(*l, strings.TrimSpace(name))
	}
	return nil
}

func (l *nameList) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return l.Set(textOf(data))
	}
	return decodeStrictly(data, (*[]string)(l))
}

func (l *nameList) String() string { return strings.Join(*l, ",") }
func (*nameList) Type() string     { return "NAME,NAME,..." }

// A vector has a value per component, such as 0.01:0.012, or one for all.
type vector []float64

func (v *vector) Set(text string) (err error) {
	*v, err = splitNumbers(text, ":")
	if err != nil && strings.Contains(text, ",") {
		err = fmt.Errorf("%w: write decimals with a point, and join a vector's values with colons", err)
	}
	return err
}

func (v *vector) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return v.Set(textOf(data))
	}
	if err := (*numbers)(v).UnmarshalJSON(data); err != nil || len(*v) > 0 {
		return err
	}
	return errors.New("a vector cannot be empty")
}

func (v vector) MarshalJSON() ([]byte, error) {
	if len(v) == 1 {
		return json.Marshal(v[0])
	}
	return json.Marshal([]float64(v))
}

func (v *vector) String() string { return joinNumbers(*v, ":") }
func (*vector) Type() string     { return "X[:X...]" }

// params holds -p name=value, which repeats or takes a comma list.
type params map[string]vector

func (p *params) Set(text string) error {
	if *p == nil {
		*p = params{}
	}
	for pair := range strings.SplitSeq(text, ",") {
		name, value, found := strings.Cut(pair, "=")
		name = strings.TrimSpace(name)
		var v vector
		switch _, twice := (*p)[name]; {
		case !found:
			return fmt.Errorf("%.40q is not name=value (decimals take a point, and a vector is a=1:2:3)", pair)
		case twice:
			return fmt.Errorf("%s is given twice", name)
		}
		if err := v.Set(value); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		(*p)[name] = v
	}
	return nil
}

// UnmarshalJSON adds only the parameters that no flag has set.
func (p *params) UnmarshalJSON(data []byte) error {
	var read map[string]vector
	if err := json.Unmarshal(data, &read); err != nil {
		return err
	}
	if *p == nil {
		*p = params{}
	}
	for name, v := range read {
		if _, set := (*p)[name]; !set {
			(*p)[name] = v
		}
	}
	return nil
}

func (p *params) String() string {
	var pairs []string
	for _, name := range slices.Sorted(maps.Keys(*p)) {
		pairs = append(pairs, name+"="+joinNumbers((*p)[name], ":"))
	}
	return strings.Join(pairs, ",")
}

func (*params) Type() string { return "name=value,..." }
