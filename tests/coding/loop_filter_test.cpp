#include <gtest/gtest.h>

#include <random>

#include "coding/deblocking.h"
#include "coding/loop_filter_oracle.h"
#include "coding/sao.h"
#include "syntax/partition.h"

namespace tesela {
namespace {

/// A picture of random decisions, told both to the oracle and to the maps.
class RandomPicture {
 public:
  explicit RandomPicture(int seed) : random_(seed) {
    choose_parameter_sets(seed);
    const Sps& sps = description.sps;
    blocks.resize(sps.format.width, sps.format.height, sps.log2_ctu_size);
    map.begin_picture(sps, description.pps, blocks);
    description.cells.resize(sps.format.width / 4, sps.format.height / 4);
    description.sao.resize(sps.ctu_columns(), sps.ctu_rows());

    const int columns[] = {0, between(0, sps.ctu_columns()), sps.ctu_columns()};
    const int rows[] = {0, between(0, sps.ctu_rows()), sps.ctu_rows()};
    for (cell_.tile = 0; cell_.tile < 4; ++cell_.tile) {
      const int across = cell_.tile % 2;
      for (int row = rows[cell_.tile / 2]; row < rows[cell_.tile / 2 + 1]; ++row) {
        for (int column = columns[across]; column < columns[across + 1]; ++column) {
          add_ctu(column, row);
        }
      }
    }
    for (int plane = 0; plane < sps.format.planes(); ++plane) paint(plane);
  }

  oracle::Description description;
  oracle::Planes samples;
  BlockMap blocks;
  FilterMap map;

 private:
  int between(int low, int high) { return low + static_cast<int>(random_() % (high - low + 1)); }
  bool one_in(int count) { return between(1, count) == 1; }

  void choose_parameter_sets(int seed) {
    Sps& sps = description.sps;
    Pps& pps = description.pps;
    sps.log2_ctu_size = 4 + seed % 3;
    sps.format = {8 * between(1, 34), 8 * between(1, 20), static_cast<ChromaFormat>(seed % 4)};
    if (one_in(2)) {
      sps.format.luma_depth = between(8, 12);
      sps.format.chroma_depth = between(8, 12);
    }
    for (const int plane : {0, 1}) {
      pps.chroma_qp_offset[plane] = between(-12, 12);
      pps.log2_sao_offset_scale[plane] = between(0, std::max(0, sps.format.depth(plane) - 10));
    }
    pps.tiles.loop_filter_across = one_in(2);
    pps.transquant_bypass = one_in(3);
  }

  void add_ctu(int column, int row) {
    if (description.slices.empty() || one_in(5)) {
      SliceParameters& slice = description.slices.emplace_back();
      slice.deblocking = {!one_in(6), 2 * between(-6, 6), 2 * between(-6, 6)};
      slice.loop_filter_across_slices = one_in(2);
    }
    ++cell_.order;
    cell_.slice = static_cast<int>(description.slices.size()) - 1;
    blocks.ctu(column, row) = {cell_.slice, cell_.tile};
    map.begin_ctu(column, row, description.slices.back());

    const Sps& sps = description.sps;
    for (int plane = 0; plane < sps.format.planes(); ++plane) {
      SaoPlane& sao = description.sao(column, row)[plane];
      sao.type = one_in(2) ? SaoType::edge : static_cast<SaoType>(one_in(3));
      sao.position = between(0, sao.type == SaoType::edge ? 3 : 31);
      const int largest = (1 << (std::min(sps.format.depth(plane), 10) - 5)) - 1;
      for (int8_t& offset : sao.offsets) offset = static_cast<int8_t>(between(-largest, largest));
    }
    map.sao(column, row) = description.sao(column, row);
    add_tree(column * sps.ctu_size(), row * sps.ctu_size(), sps.log2_ctu_size);
  }

  void add_tree(int x, int y, int log2_size) {
    const int size = 1 << log2_size;
    if (x >= blocks.width() || y >= blocks.height()) return;
    const bool fits = x + size <= blocks.width() && y + size <= blocks.height();
    if (fits && (log2_size == 3 || one_in(3))) return add_unit({x, y, log2_size});
    for (int i = 0; i < 4; ++i) add_tree(x + i % 2 * size / 2, y + i / 2 * size / 2, log2_size - 1);
  }

  void add_unit(CodingBlock unit) {
    cell_.intra = one_in(4);
    cell_.unfiltered = description.pps.transquant_bypass && one_in(4);
    cell_.qp = between(one_in(8) ? -description.sps.qp_offset(0) : 28, 51);
    blocks.set_unit(
        unit.x, unit.y,
        {unit.log2_size, cell_.qp,
         (cell_.intra ? UnitInfo::kIntra : 0) | (cell_.unfiltered ? UnitInfo::kUnfiltered : 0)});
    if (!cell_.intra)
      unit.partition = static_cast<Partition>(between(0, unit.log2_size > 3 ? 7 : 2));
    for (int index = 0; index < part_count(unit.partition); ++index) {
      const Block part = unit.part(index);
      ++cell_.prediction_block;
      if (!cell_.intra) {
        if (one_in(2) || !cell_.motion.is_inter()) cell_.motion = random_motion();
        blocks.set_motion(part, cell_.motion);
        map.mark_prediction(part);
      }
      for_each_cell(part, [&](oracle::Cell& cell) { cell = cell_; });
    }
    add_transforms(unit.x, unit.y, unit.log2_size);
  }

  Motion random_motion() {
    Motion motion;
    const int lists = std::min(between(1, 5), 3);
    for (int list = 0; list < 2; ++list) {
      if ((lists >> list & 1) == 0) continue;
      motion.reference[list] = static_cast<int8_t>(between(0, 3));
      motion.identity[list] = 1 + one_in(4);
      motion.vector[list] = {between(-2, 3), between(-2, 2)};
      if (one_in(8)) motion.vector[list].x = one_in(2) ? INT16_MIN : INT16_MAX;
    }
    return motion;
  }

  void add_transforms(int x, int y, int log2_size) {
    const int size = 1 << log2_size;
    if (log2_size == 6 || (log2_size > 2 && one_in(3))) {
      for (int i = 0; i < 4; ++i) {
        add_transforms(x + i % 2 * size / 2, y + i / 2 * size / 2, log2_size - 1);
      }
      return;
    }
    const bool coefficients = one_in(4);
    ++transform_blocks_;
    for_each_cell({x, y, size, size}, [&](oracle::Cell& cell) {
      cell.transform_block = transform_blocks_;
      cell.coefficients = coefficients;
    });
    if (cell_.intra) {
      map.mark_intra(x, y, log2_size);
    } else if (coefficients) {
      map.mark_coefficients(x, y, log2_size);
    }
  }

  void for_each_cell(const Block& block, auto visit) {
    for (int y = block.y; y < block.y + block.height; y += 4) {
      for (int x = block.x; x < block.x + block.width; x += 4)
        visit(description.cells(x / 4, y / 4));
    }
  }

  /// Blocks that are flat enough to be filtered, some at the ends of the range.
  void paint(int plane) {
    const PictureFormat& format = description.sps.format;
    const int scale = 1 << (format.depth(plane) - 8);
    Grid<int>& out = samples[plane];
    out.resize(format.plane_width(plane), format.plane_height(plane));
    int base = 0;
    for (int top = 0; top < out.rows(); top += 8) {
      for (int left = 0; left < out.columns(); left += 8) {
        if (one_in(40)) base = one_in(2) ? between(0, 255) : 255 * between(0, 1);
        const int level = (base + between(-6, 6)) * scale;
        const int noise = scale * (1 << between(0, 4)) / 2;
        for (int y = top; y < std::min(top + 8, out.rows()); ++y) {
          for (int x = left; x < std::min(left + 8, out.columns()); ++x) {
            out(x, y) = std::clamp(level + between(0, noise), 0, 256 * scale - 1);
          }
        }
      }
    }
  }

  std::mt19937 random_;
  oracle::Cell cell_;
  int transform_blocks_ = 0;
};

/// Compares luma lines [top, bottom) and their chroma.
template <typename Pixel>
testing::AssertionResult lines_match(const Picture& picture, const oracle::Planes& expected,
                                     int top, int bottom) {
  for (int plane = 0; plane < picture.format().planes(); ++plane) {
    const int shift = picture.format().shift_y(plane);
    for (int y = top >> shift; y < bottom >> shift; ++y) {
      const Pixel* line = picture.plane<Pixel>(plane).row(y);
      const int* wanted = &expected[plane](0, y);
      const auto [ours, theirs] = std::mismatch(line, line + expected[plane].columns(), wanted);
      if (ours == line + expected[plane].columns()) continue;
      return testing::AssertionFailure() << "plane " << plane << " (" << ours - line << ", " << y
                                         << ") is " << +*ours << ", not " << *theirs;
    }
  }
  return testing::AssertionSuccess();
}

template <typename Pixel>
void check_rows(const RandomPicture& random, const oracle::Planes& deblocked,
                const oracle::Planes& finished, InstructionSet set) {
  const Sps& sps = random.description.sps;
  Picture picture;
  picture.allocate(sps.format);
  for (int plane = 0; plane < sps.format.planes(); ++plane) {
    const Grid<int>& samples = random.samples[plane];
    for (int y = 0; y < samples.rows(); ++y) {
      std::copy_n(&samples(0, y), samples.columns(), picture.plane<Pixel>(plane).row(y));
    }
  }

  const Deblocker<Pixel> deblocker(set);
  SaoFilter<Pixel> sao(set);
  int done = 0;
  for (int row = 0; row < sps.ctu_rows(); ++row) {
    ASSERT_TRUE(lines_match<Pixel>(picture, deblocked, done,
                                   deblocker.filter_row(picture, random.map, row)));
    const int top = std::exchange(done, sao.filter_row(picture, random.map, row));
    ASSERT_TRUE(lines_match<Pixel>(picture, finished, top, done));
    if (row + 1 == sps.ctu_rows()) break;
    // Intra prediction of the next row needs these lines unfiltered.
    const int next_row = (row + 1) * sps.ctu_size();
    ASSERT_TRUE(lines_match<Pixel>(picture, random.samples, next_row - 8, next_row + 8));
  }
  ASSERT_EQ(done, sps.format.height);
  ASSERT_TRUE(lines_match<Pixel>(picture, finished, 0, done));
}

TEST(LoopFilters, MatchTheStandardRowByRow) {
  for (int seed = 0; seed < 120 && !HasFailure(); ++seed) {
    const RandomPicture random(seed);
    const oracle::Planes deblocked = oracle::deblocked(random.description, random.samples);
    const oracle::Planes finished = oracle::with_sao(random.description, deblocked);
    for (const InstructionSet set : supported_instruction_sets()) {
      SCOPED_TRACE(testing::Message() << "seed " << seed << ", " << name_of(set));
      if (random.description.sps.format.bytes_per_sample() == 1) {
        check_rows<uint8_t>(random, deblocked, finished, set);
      } else {
        check_rows<uint16_t>(random, deblocked, finished, set);
      }
    }
  }
}

}  // namespace
}  // namespace tesela
