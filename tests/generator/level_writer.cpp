#include "generator/level_writer.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace tesela::generator {
namespace {

constexpr int kLargestPositive = 32767;

class LevelWriter {
 public:
  LevelWriter(Dice& dice, CabacEncoder& coder, Contexts& contexts, const LevelStyle& style)
      : dice_(dice),
        coder_(coder),
        contexts_(contexts),
        style_(style),
        shape_(style.shape),
        order_(static_cast<int>(style.shape.scan)),
        density_(dice.one_of({5, 20, 50, 95})) {}

  void write() {
    const int positions = 1 << (2 * shape_.log2_size);
    const int last = dice_.pick(0, std::min(positions, dice_.one_of({1, 6, 16, 64, 1024})) - 1);
    const Scan& groups = kScans[order_][shape_.log2_size - 2];
    write_last_position(groups[last / 16], kScans[order_][2][last % 16]);
    uint64_t coded = 0;
    for (int group = last / 16; group >= 0; --group) {
      const int neighbours = coded_neighbours(coded, groups[group]);
      const bool is_last = group == last / 16;
      const bool has_flag = !is_last && group > 0;
      if (has_flag) {
        const bool is_coded = dice_.chance(density_);
        coder_.bin(contexts_.coded_sub_block[coded_sub_block_context(neighbours, shape_.is_chroma)],
                   is_coded);
        if (!is_coded) continue;
      }
      coded |= uint64_t{1} << (8 * groups[group].y + groups[group].x);
      uint16_t significant = is_last ? 1 << (last % 16) : 0;
      for (int index = is_last ? last % 16 - 1 : 15; index >= 0; --index) {
        const bool is_implied = has_flag && index == 0 && significant == 0;
        const bool is_set = is_implied || dice_.chance(density_);
        if (!is_implied) coder_.bin(significance_context(group, index, neighbours), is_set);
        if (is_set) significant |= 1 << index;
      }
      if (significant != 0) write_levels(significant, group == 0);
    }
  }

 private:
  void write_last_position(ScanPosition group, ScanPosition inner) {
    int x = 4 * group.x + inner.x;
    int y = 4 * group.y + inner.y;
    if (shape_.scan == ScanOrder::vertical) std::swap(x, y);
    write_last_prefix(coder_, contexts_.last_x, kLastPrefix[x], shape_.log2_size, shape_.is_chroma);
    write_last_prefix(coder_, contexts_.last_y, kLastPrefix[y], shape_.log2_size, shape_.is_chroma);
    for (const int coordinate : {x, y}) {
      const int prefix = kLastPrefix[coordinate];
      coder_.bypass(coordinate - kLastPrefixStart[prefix], last_suffix_bits(prefix));
    }
  }

  Context& significance_context(int group, int index, int neighbours) {
    Context* contexts = contexts_.significant;
    if (style_.has_one_significance_context) {
      return contexts[significance_untransformed_context(shape_.is_chroma)];
    }
    if (group == 0 && index == 0) return contexts[significance_dc_context(shape_.is_chroma)];
    const int pattern = significance_pattern(shape_.log2_size, neighbours);
    return contexts[significance_base(shape_.log2_size, shape_.is_chroma, shape_.scan, group == 0) +
                    kSignificancePatterns[order_][pattern][index]];
  }

  void write_levels(uint16_t significant, bool is_dc_group) {
    std::vector<int> magnitudes(std::popcount(significant));
    const int count = static_cast<int>(magnitudes.size());
    for (int& magnitude : magnitudes) {
      magnitude = dice_.coin() ? 1 : dice_.pick_edgy(1, style_.largest);
    }
    const int hidden = shape_.hides_signs && can_hide_sign(significant);
    if (hidden != 0) magnitudes.back() = std::min(magnitudes.back(), kLargestPositive);

    const int set = level_context_set(shape_.is_chroma, is_dc_group, after_large_);
    int first_large = -1;
    for (int i = 0; i < std::min(count, kFlaggedLevels); ++i) {
      const int context = first_large < 0 ? std::min(i + 1, 3) : 0;
      coder_.bin(contexts_.greater1[4 * set + context], magnitudes[i] > 1);
      if (magnitudes[i] > 1 && first_large < 0) first_large = i;
    }
    after_large_ = first_large >= 0;
    if (after_large_) coder_.bin(contexts_.greater2[set], magnitudes[first_large] > 2);
    for (int i = 0; i < count - hidden; ++i) {
      coder_.bypass(magnitudes[i] > kLargestPositive || dice_.coin(), 1);
    }
    write_remainders(magnitudes, first_large);
  }

  void write_remainders(const std::vector<int>& magnitudes, int first_large) {
    uint8_t* statistic = style_.rice_statistic;
    int rice = statistic != nullptr ? *statistic / 4 : 0;
    for (int i = 0; i < std::ssize(magnitudes); ++i) {
      const int remainder = magnitudes[i] - (i < kFlaggedLevels ? 2 + (i == first_large) : 1);
      if (remainder < 0) continue;
      write_level_remainder(coder_, remainder, rice);
      if (statistic != nullptr)
        update_rice_statistic(*std::exchange(statistic, nullptr), remainder);
      const bool may_grow = style_.rice_statistic != nullptr || rice < kMaxRiceParameter;
      if (may_grow && magnitudes[i] > 3 << rice) ++rice;
    }
  }

  Dice& dice_;
  CabacEncoder& coder_;
  Contexts& contexts_;
  const LevelStyle& style_;
  const ResidualShape& shape_;
  const int order_;
  const int density_;
  bool after_large_ = false;
};

}  // namespace

void write_random_levels(Dice& dice, CabacEncoder& coder, Contexts& contexts,
                         const LevelStyle& style) {
  LevelWriter(dice, coder, contexts, style).write();
}

}  // namespace tesela::generator
