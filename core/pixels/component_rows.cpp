#include "pixels/component_rows.h"

#include <bit>
#include <cstring>
#include <type_traits>

namespace tesela {
namespace {

template <typename Word, bool kSwaps>
struct Words {
  static constexpr int kSize = sizeof(Word);

  static uint32_t load(const uint8_t* at) {
    Word word;
    std::memcpy(&word, at, kSize);
    return in_order(word);
  }
  static void store(uint8_t* at, uint32_t value) {
    const Word word = in_order(static_cast<Word>(value));
    std::memcpy(at, &word, kSize);
  }
  static Word in_order(Word word) {
    if constexpr (!kSwaps) return word;
    return static_cast<Word>(kSize == 2 ? __builtin_bswap16(word) : __builtin_bswap32(word));
  }
};

/// Calls `function` with the component's kind of Words and with its step. The usual steps come as
/// constants, so that the compiler can vectorise.
template <typename Function>
void with_words(const Component& component, bool is_big_endian, const Function& function) {
  const auto with_step = [&]<typename Kind>(Kind kind) {
    if (component.step == Kind::kSize) {
      function(kind, std::integral_constant<size_t, Kind::kSize>());
    } else if (component.step == 2 * Kind::kSize) {
      function(kind, std::integral_constant<size_t, 2 * Kind::kSize>());
    } else if (component.step == 4 * Kind::kSize) {
      function(kind, std::integral_constant<size_t, 4 * Kind::kSize>());
    } else {
      function(kind, static_cast<size_t>(component.step));
    }
  };
  const bool swaps = is_big_endian != (std::endian::native == std::endian::big);
  if (component.word_size == 1) {
    with_step(Words<uint8_t, false>());
  } else if (component.word_size == 2) {
    swaps ? with_step(Words<uint16_t, true>()) : with_step(Words<uint16_t, false>());
  } else {
    swaps ? with_step(Words<uint32_t, true>()) : with_step(Words<uint32_t, false>());
  }
}

uint32_t mask_of(const Component& component) { return UINT32_MAX >> (32 - component.depth); }

int shift_of(const Component& component, size_t x) {
  const auto place = static_cast<int>(x % component.per_word);
  return component.shift - place * 8 * component.word_size / component.per_word;
}

bool fills_word(const Component& component) { return component.depth == 8 * component.word_size; }

}  // namespace

template <typename Sample>
void read_component(const uint8_t* row, const Component& component, bool is_big_endian,
                    std::span<Sample> samples) {
  with_words(component, is_big_endian, [&]<typename Kind>(Kind, auto step) {
    const uint8_t* in = row + component.offset;
    Sample* out = samples.data();
    const size_t count = samples.size();
    const uint32_t mask = mask_of(component);
    const int shift = component.shift;
    if (fills_word(component)) {
      for (size_t x = 0; x < count; ++x) out[x] = static_cast<Sample>(Kind::load(in + x * step));
    } else if (component.per_word == 1) {
      for (size_t x = 0; x < count; ++x) {
        out[x] = static_cast<Sample>(Kind::load(in + x * step) >> shift & mask);
      }
    } else {
      for (size_t x = 0; x < count; ++x) {
        const uint32_t word = Kind::load(in + x / component.per_word * step);
        out[x] = static_cast<Sample>(word >> shift_of(component, x) & mask);
      }
    }
  });
}

template <typename Sample>
void write_component(std::span<const Sample> samples, const Component& component,
                     bool is_big_endian, uint8_t* row) {
  with_words(component, is_big_endian, [&]<typename Kind>(Kind, auto step) {
    const Sample* in = samples.data();
    uint8_t* out = row + component.offset;
    const size_t count = samples.size();
    const uint32_t mask = mask_of(component);
    const int shift = component.shift;
    const auto add = [](uint8_t* at, uint32_t bits) { Kind::store(at, Kind::load(at) | bits); };
    if (fills_word(component)) {
      for (size_t x = 0; x < count; ++x) Kind::store(out + x * step, in[x]);
    } else if (component.per_word == 1) {
      for (size_t x = 0; x < count; ++x) add(out + x * step, (in[x] & mask) << shift);
    } else {
      for (size_t x = 0; x < count; ++x) {
        add(out + x / component.per_word * step, (in[x] & mask) << shift_of(component, x));
      }
    }
  });
}

template void read_component(const uint8_t*, const Component&, bool, std::span<uint8_t>);
template void read_component(const uint8_t*, const Component&, bool, std::span<uint16_t>);
template void read_component(const uint8_t*, const Component&, bool, std::span<uint32_t>);
template void write_component(std::span<const uint8_t>, const Component&, bool, uint8_t*);
template void write_component(std::span<const uint16_t>, const Component&, bool, uint8_t*);
template void write_component(std::span<const uint32_t>, const Component&, bool, uint8_t*);

}  // namespace tesela
