#include "bitstream/cabac_encoder.h"

#include <gtest/gtest.h>

#include <random>

#include "bitstream/cabac_decoder.h"

namespace tesela {
namespace {

struct Symbol {
  int bypass_bits;  ///< 0 for a bin with a context.
  int context;
  uint32_t value;
};

std::vector<Symbol> random_symbols(unsigned seed, int count) {
  std::mt19937 random(seed);
  std::vector<Symbol> symbols(count);
  for (Symbol& symbol : symbols) {
    symbol.bypass_bits = random() % 8 == 0 ? 1 + static_cast<int>(random() % 16) : 0;
    symbol.context = static_cast<int>(random() % 4);
    // Runs of ones make carries travel far.
    const uint32_t bits = seed % 2 == 0 ? random() : ~0U;
    symbol.value = symbol.bypass_bits > 0 ? bits & ((1U << symbol.bypass_bits) - 1)
                                          : random() % (2U << symbol.context) == 0;
  }
  return symbols;
}

template <typename Coder>
void write_symbols(Coder& coder, const std::vector<Symbol>& symbols) {
  Context contexts[4] = {};
  for (const Symbol& symbol : symbols) {
    if (symbol.bypass_bits > 0) {
      coder.bypass(symbol.value, symbol.bypass_bits);
    } else {
      coder.bin(contexts[symbol.context], symbol.value != 0);
    }
  }
}

TEST(CabacEncoder, TheDecoderReadsWhatItWrote) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    const std::vector<Symbol> symbols = random_symbols(seed, static_cast<int>(3 * seed));
    std::vector<uint8_t> bytes;
    CabacEncoder encoder(bytes);
    write_symbols(encoder, symbols);
    encoder.terminate(true);
    const size_t size = bytes.size();
    bytes.resize(size + 16);

    CabacDecoder decoder;
    ASSERT_TRUE(decoder.start(std::span(bytes).first(size)));
    Context contexts[4] = {};
    for (const Symbol& symbol : symbols) {
      ASSERT_EQ(symbol.bypass_bits > 0 ? decoder.decode_bypass(symbol.bypass_bits)
                                       : decoder.decode(contexts[symbol.context]),
                symbol.value);
    }
    ASSERT_TRUE(decoder.decode_terminate());
    ASSERT_TRUE(decoder.remaining().empty());
    ASSERT_FALSE(decoder.overrun());
  }
}

TEST(CabacEncoder, TheEstimateIsWithinOnePercent) {
  const std::vector<Symbol> symbols = random_symbols(2, 20000);
  std::vector<uint8_t> bytes;
  CabacEncoder encoder(bytes);
  write_symbols(encoder, symbols);
  encoder.terminate(true);
  AdaptingCounter counter;
  write_symbols(counter, symbols);
  EXPECT_NEAR(counter.bits() / (8.0 * static_cast<double>(bytes.size())), 1, 0.01);
}

}  // namespace
}  // namespace tesela
