#pragma once

#include <vector>

#include "generator/slice_coder.h"

namespace tesela::generator {

/// Writes the random CTUs of one picture. It follows only what steers the syntax, and does so
/// without the decoder's maps.
class CtuWriter {
 public:
  explicit CtuWriter(SliceCoder& coder);

  /// Before each CTU.
  void enter(int tile);
  /// Whether a place is written, and in the slice and tile of the current CTU.
  bool is_available(int x, int y) const { return neighbour(x, y) != nullptr; }
  void write(int x, int y);

 private:
  /// Of 4x4 luma samples.
  struct Cell {
    int slice = -1;
    int tile = 0;
    int log2_size = 0;
    bool is_skipped = false;
    int intra_mode = 1;
  };

  const Cell* neighbour(int x, int y) const;
  void fill(const Block& block);
  void write_sao(int x, int y);
  void write_quadtree(int x, int y, int log2_size);
  void write_unit(int x, int y, int log2_size);
  bool write_inter(CodingUnit& unit);
  bool write_intra(CodingUnit& unit);
  void write_pcm(int log2_size);
  PredictionUnit random_motion(const Block& block);
  std::array<uint8_t, kProbableModes> probable_modes(int x, int y) const;

  SliceCoder& coder_;
  Dice& dice_;
  const Sps& sps_;
  const int columns_;
  std::vector<Cell> cells_;
  Cell current_;
};

}  // namespace tesela::generator
