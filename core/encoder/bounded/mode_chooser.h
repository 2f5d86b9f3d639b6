#pragma once

#include <vector>

#include "bounded/recall.h"
#include "dsp/regression.h"

namespace tesela::bounded {

/// Picks the mode of each block of a plane by an estimate of its bits.
class ModeChooser {
 public:
  explicit ModeChooser(InstructionSet set) : kernels_(set) {}

  const Grid<uint8_t>& modes() const { return modes_; }

  /// Finds the blocks that need no bits; the others keep the class that they have in `last`, if it
  /// is one of the first `classes`. Returns how many others there are.
  int begin(const PlaneJob& job, const Grid<uint8_t>& last, int classes);
  /// Gives each of those others its best class. The job's samples must be filled, borders too.
  /// Without a tolerance it fills the job's sizes. Besides the classes of its neighbours, a block
  /// tries one in `skip`; which, depends on `turn`.
  void choose_classes(const PlaneJob& job, const Grid<uint8_t>& last, int classes, int skip,
                      int turn);
  /// Takes blocks away from the classes where storing or recalling them is cheaper. `trial` is a
  /// model of the encoder's own, which learns from all the blocks that it is tried on: some of
  /// those whose mean error is at least `least_error` quarters.
  void choose_exact_modes(const PlaneJob& job, int least_error, Recall& trial);
  /// In place of any choice, after `begin`.
  void recall_all();
  /// Deals the blocks out to the classes by the size of their errors.
  void spread(int classes);
  /// Gives each empty class the harder half of the largest.
  void revive(int classes);

 private:
  struct Estimate {
    float bits = 0;
    int size = 0;          ///< The sum of the errors, in quarters.
    bool is_open = false;  ///< The block may have a class.
  };
  struct Patches {
    alignas(64) int16_t inputs[2 * kMaxPairs * kPatchSize];
    alignas(64) int16_t target[kPatchSize];
    alignas(64) int16_t sizes[kMaxClasses][kPatchSize];
  };

  int measure(const PlaneJob& job, int index);
  void choose_class(const PlaneJob& job, int column, int row, int last_mode, int classes);
  static float recall_share(const PlaneJob& job, const Block& block, Recall& trial);
  /// Fills `ranking_` with the blocks of these modes, by the size of their errors.
  void sort_blocks(int first_mode, int last_mode);

  RegressionKernels kernels_;
  Grid<uint8_t> modes_;
  Grid<Estimate> estimates_;
  std::vector<std::pair<int, uint8_t*>> ranking_;
  int skip_ = 1;
  int turn_ = 0;
  Patches patches_;
};

}  // namespace tesela::bounded
