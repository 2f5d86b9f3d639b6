#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "base/plane.h"
#include "bounded/recall.h"
#include "bounded/value_map.h"
#include "syntax/motion.h"

namespace tesela::bounded {

/// The adaptive probabilities of everything but samples.
struct SideModels {
  struct OfMotion {
    std::array<FlagModel, 2> takes_second;  ///< By whether the block before did.
    std::array<FlagModel, 4> differs;
    std::array<NumberModel, 2> difference;
  };
  struct OfModes {
    FlagModel accepts[3][8][2];  ///< By offer, which offers are equal, and whether it is fitted.
    std::array<FlagModel, 1 << kModeBits> tree;
  };
  struct OfFilters {
    FlagModel changes;
    FlagModel follows_last_class;
    std::array<NumberModel, 4> weight;  ///< By the size of the change before.
    NumberModel bias;
  };

  std::array<OfMotion, 2> motion;  ///< The nearest reference, and the others.
  std::array<OfModes, kMaxPlanes> modes;
  std::array<OfFilters, 2> filters;  ///< Prediction, and scale.
  std::array<NumberModel, 2> gaps;
  NumberModel count;
};

/// What one plane of a slice carries from picture to picture.
struct PlaneState {
  ValueMap map;
  Basis basis = Basis::samples;
  Bounds bounds;
  Grid<uint8_t> modes;
  std::array<FilterClass, kMaxClasses> classes;
  Distributions distributions;
  Recall recall;
  LevelPlane last_sizes;
};

/// What a slice carries from picture to picture. Slices share only the reference pictures.
struct SliceState {
  /// As at a key picture.
  void reset(const PictureFormat& format, int slices, int slice);

  std::array<Grid<Vector>, kMaxReferences> motion;
  SideModels models;
  std::vector<PlaneState> planes;
};

}  // namespace tesela::bounded
