#include "syntax/contexts.h"

#include <cstddef>

namespace tesela {
namespace {

// The initValue of H.265 tables 9-5 to 9-37, for each initType. 154 is an even chance, and also
// stands where a slice type lacks the element.
constexpr uint8_t kEven = 154;

constexpr uint8_t kLastPosition[3][18] = {
    {110, 110, 124, 125, 140, 153, 125, 127, 140, 109, 111, 143, 127, 111, 79, 108, 123, 63},
    {125, 110, 94, 110, 95, 79, 125, 111, 110, 78, 110, 111, 111, 95, 94, 108, 123, 108},
    {125, 110, 124, 110, 95, 94, 125, 111, 111, 79, 125, 126, 111, 111, 79, 108, 123, 93},
};

constexpr uint8_t kSignificant[3][44] = {
    {111, 111, 125, 110, 110, 94,  124, 108, 124, 107, 125, 141, 179, 153, 125,
     107, 125, 141, 179, 153, 125, 107, 125, 141, 179, 153, 125, 140, 139, 182,
     182, 152, 136, 152, 136, 153, 136, 139, 111, 136, 139, 111, 141, 111},
    {155, 154, 139, 153, 139, 123, 123, 63,  153, 166, 183, 140, 136, 153, 154,
     166, 183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154, 170, 153, 123,
     123, 107, 121, 107, 121, 167, 151, 183, 140, 151, 183, 140, 140, 140},
    {170, 154, 139, 153, 139, 123, 123, 63,  124, 166, 183, 140, 136, 153, 154,
     166, 183, 140, 136, 153, 154, 166, 183, 140, 136, 153, 154, 170, 153, 138,
     138, 122, 121, 122, 121, 167, 151, 183, 140, 151, 183, 140, 140, 140},
};

constexpr uint8_t kGreater1[3][24] = {
    {140, 92,  137, 138, 140, 152, 138, 139, 153, 74,  149, 92,
     139, 107, 122, 152, 140, 179, 166, 182, 140, 227, 122, 197},
    {154, 196, 196, 167, 154, 152, 167, 182, 182, 134, 149, 136,
     153, 121, 136, 137, 169, 194, 166, 167, 154, 167, 137, 182},
    {154, 196, 167, 167, 154, 152, 167, 182, 182, 134, 149, 136,
     153, 121, 136, 122, 169, 208, 166, 167, 154, 152, 167, 182},
};

class Initialiser {
 public:
  Initialiser(int type, int qp) : type_(type), qp_(qp) {}

  void operator()(Context& context, const uint8_t (&values)[3]) const {
    context = initial_context(values[type_], qp_);
  }
  template <size_t kCount>
  void operator()(Context (&contexts)[kCount], const uint8_t (&values)[3][kCount]) const {
    for (size_t i = 0; i < kCount; ++i) contexts[i] = initial_context(values[type_][i], qp_);
  }
  template <size_t kCount>
  void all(Context (&contexts)[kCount], uint8_t value) const {
    for (Context& context : contexts) context = initial_context(value, qp_);
  }
  /// For the contexts of Tesela, which start alike in all slice types.
  template <size_t kCount>
  void each(Context (&contexts)[kCount], const uint8_t (&values)[kCount]) const {
    for (size_t i = 0; i < kCount; ++i) contexts[i] = initial_context(values[i], qp_);
  }

 private:
  int type_;
  int qp_;
};

void initialise(StripContexts& strips, const Initialiser& set) {
  set.each(strips.present[0], {152, 153, 153, 153});
  set.each(strips.present[1], {150, 151, 153, 153});
  set(strips.both, {153, 153, 153});
  set.each(strips.top, {152, 154, 156});
  set(strips.plain, {153, 153, 153});
  set.each(strips.blend, {153, 153, 152});
  set.each(strips.quarters[0], {156, 153, 155});
  set.each(strips.quarters[1], {158, 157, 157});
  set.each(strips.quarters[2], {153, 154, 153});
  set.each(strips.quarters[3], {153, 153, 153});
  set.each(strips.trimmed, {146, 146, 149, 156});
  set.each(strips.slanted, {154, 146, 155, 146});
}

}  // namespace

Contexts::Contexts(int init_type, int qp) : rice_statistics{} {
  const Initialiser set(init_type, qp);
  set(sao_merge, {153, 153, 153});
  set(sao_type, {200, 185, 160});
  set(split_cu, {{139, 141, 157}, {107, 139, 126}, {107, 139, 126}});
  set(transquant_bypass, {kEven, kEven, kEven});
  set(skip, {{kEven, kEven, kEven}, {197, 185, 201}, {197, 185, 201}});
  set(pred_mode, {kEven, 149, 134});
  set(part_mode, {{184, kEven, kEven, kEven}, {154, 139, 154, 154}, {154, 139, 154, 154}});
  set(prev_intra_luma, {184, 154, 183});
  set(intra_chroma_mode, {63, 152, 152});
  set(merge_flag, {kEven, 110, 154});
  set(merge_index, {kEven, 122, 137});
  set(inter_direction, {{95, 79, 63, 31, 31}, {95, 79, 63, 31, 31}, {95, 79, 63, 31, 31}});
  set.all(reference_index, 153);
  set(mvd_greater0, {kEven, 140, 169});
  set(mvd_greater1, {kEven, 198, 198});
  set(mvp_flag, {kEven, 168, 168});
  set(root_cbf, {kEven, 79, 79});
  set(split_transform, {{153, 138, 138}, {124, 138, 94}, {224, 167, 122}});
  set(cbf_luma, {{111, 141}, {153, 111}, {153, 111}});
  set(cbf_chroma, {{94, 138, 182, 154, 154}, {149, 107, 167, 154, 154}, {149, 92, 167, 154, 154}});
  set.all(qp_delta, kEven);
  set(chroma_qp_offset_flag, {kEven, kEven, kEven});
  set(chroma_qp_offset_index, {kEven, kEven, kEven});
  set.all(cross_component_scale, kEven);
  set.all(cross_component_sign, kEven);
  set.all(transform_skip, 139);
  set.all(explicit_rdpcm, 139);
  set.all(rdpcm_direction, 139);
  set(last_x, kLastPosition);
  set(last_y, kLastPosition);
  set(coded_sub_block, {{91, 171, 134, 141}, {121, 140, 61, 154}, {121, 140, 61, 154}});
  set(significant, kSignificant);
  set(greater1, kGreater1);
  set(greater2, {{138, 153, 136, 167, 152, 152},
                 {107, 167, 91, 122, 107, 167},
                 {107, 167, 91, 107, 107, 167}});
  initialise(strips, set);
  set.each(rectangular, {154, 154});
  set(tall, {kEven, kEven, kEven});
  set.each(vector_form, {148, 147});
  set(limited_range, {kEven, kEven, kEven});
}

}  // namespace tesela
