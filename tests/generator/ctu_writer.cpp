#include "generator/ctu_writer.h"

#include <algorithm>

#include "generator/transform_writer.h"

namespace tesela::generator {
namespace {

constexpr uint8_t kPlanar = 0;
constexpr uint8_t kDc = 1;
constexpr uint8_t kHorizontal = 10;
constexpr uint8_t kVertical = 26;

}  // namespace

CtuWriter::CtuWriter(SliceCoder& coder)
    : coder_(coder),
      dice_(coder.dice),
      sps_(coder.sps),
      columns_(coder.sps.format.width / 4),
      cells_(columns_ * coder.sps.format.height / 4) {}

void CtuWriter::enter(int tile) { current_ = {coder_.header.slice_address, tile}; }

const CtuWriter::Cell* CtuWriter::neighbour(int x, int y) const {
  if (x < 0 || y < 0 || x >= sps_.format.width) return nullptr;
  const Cell& cell = cells_[y / 4 * columns_ + x / 4];
  return cell.slice == current_.slice && cell.tile == current_.tile ? &cell : nullptr;
}

void CtuWriter::fill(const Block& block) {
  for (int y = block.y; y < block.y + block.height; y += 4) {
    std::fill_n(&cells_[y / 4 * columns_ + block.x / 4], block.width / 4, current_);
  }
}

void CtuWriter::write(int x, int y) {
  if (coder_.header.sao_luma || coder_.header.sao_chroma) write_sao(x, y);
  write_quadtree(x, y, sps_.log2_ctu_size);
}

void CtuWriter::write_sao(int x, int y) {
  if (is_available(x - 1, y) && coder_.flag(coder_.contexts.sao_merge, 25)) return;
  if (is_available(x, y - 1) && coder_.flag(coder_.contexts.sao_merge, 25)) return;
  SaoParameters sao;
  for (int plane = 0; plane < 3; ++plane) {
    SaoPlane& offsets = sao[plane];
    offsets.type = plane == 2 ? sao[1].type : static_cast<SaoType>(dice_.pick(0, 2));
    offsets.position = dice_.pick(0, offsets.type == SaoType::band ? 31 : 3);
    const int reach = (1 << (std::min(sps_.format.depth(plane), 10) - 5)) - 1;
    for (int8_t& offset : offsets.offsets) offset = static_cast<int8_t>(dice_.pick(-reach, reach));
  }
  coder_.syntax.sao(sao);
}

void CtuWriter::write_quadtree(int x, int y, int log2_size) {
  const int size = 1 << log2_size;
  const PictureFormat& format = sps_.format;
  if (x >= format.width || y >= format.height) return;
  bool splits = log2_size > sps_.log2_min_cu_size;
  if (splits && x + size <= format.width && y + size <= format.height) {
    int context = 0;
    for (const Cell* cell : {neighbour(x - 1, y), neighbour(x, y - 1)}) {
      context += cell != nullptr && cell->log2_size < log2_size;
    }
    splits = coder_.flag(coder_.contexts.split_cu[context], coder_.temper.split);
  }
  const Pps& pps = coder_.pps;
  const int depth = sps_.log2_ctu_size - log2_size;
  if (depth <= pps.cu_qp_delta_depth) coder_.awaits_qp_delta = pps.cu_qp_delta;
  if (depth <= pps.cu_chroma_qp_offset_depth) {
    coder_.awaits_chroma_qp_offset = coder_.header.cu_chroma_qp_offsets;
  }
  if (!splits) return write_unit(x, y, log2_size);
  for (int child = 0; child < 4; ++child) {
    write_quadtree(x + child % 2 * size / 2, y + child / 2 * size / 2, log2_size - 1);
  }
}

void CtuWriter::write_unit(int x, int y, int log2_size) {
  Contexts& contexts = coder_.contexts;
  CodingUnit unit;
  unit.block = {x, y, log2_size};
  unit.is_lossless = coder_.pps.transquant_bypass && coder_.flag(contexts.transquant_bypass, 25);
  unit.mode = PredictionMode::intra;
  if (!coder_.header.is_intra()) {
    int context = 0;
    for (const Cell* cell : {neighbour(x - 1, y), neighbour(x, y - 1)}) {
      context += cell != nullptr && cell->is_skipped;
    }
    if (coder_.flag(contexts.skip[context], coder_.temper.skip)) {
      unit.mode = PredictionMode::skip;
    } else if (!coder_.flag(contexts.pred_mode, coder_.temper.intra)) {
      unit.mode = PredictionMode::inter;
    }
  }
  current_.log2_size = log2_size;
  current_.is_skipped = unit.mode == PredictionMode::skip;
  current_.intra_mode = kDc;
  fill(unit.block.area());
  if (current_.is_skipped) {
    coder_.syntax.merge_index(dice_.pick(0, coder_.header.merge_candidates - 1));
  } else if (unit.is_intra() ? write_intra(unit) : write_inter(unit)) {
    write_random_transform_tree(coder_, unit);
  }
}

PredictionUnit CtuWriter::random_motion(const Block& block) {
  const SliceHeader& header = coder_.header;
  PredictionUnit part;
  if (dice_.chance(40)) {
    part.merge_index = static_cast<int8_t>(dice_.pick(0, header.merge_candidates - 1));
    return part;
  }
  const bool may_use_both = block.width + block.height > 12;
  const int lists = header.is_b() ? dice_.pick(1, may_use_both ? 3 : 2) : 1;
  for (int list = 0; list < 2; ++list) {
    if ((lists >> list & 1) == 0) continue;
    part.motion.reference[list] =
        static_cast<int8_t>(dice_.pick(0, header.reference_count[list] - 1));
    part.predictor[list] = dice_.pick(0, 1);
    const int reach = dice_.chance(75) ? dice_.pick(1, 4) : coder_.temper.largest_vector;
    const int across = dice_.pick_edgy(-reach, reach - 1);
    part.difference[list] = Vector(across, dice_.pick_edgy(-reach, reach - 1));
  }
  return part;
}

/// Says whether a transform tree follows.
bool CtuWriter::write_inter(CodingUnit& unit) {
  CodingBlock& block = unit.block;
  const bool is_smallest = block.log2_size == sps_.log2_min_cu_size;
  int shape = dice_.pick(0, is_smallest && block.log2_size > 3 ? 3 : 2);
  if (!is_smallest && sps_.asymmetric_partitions && dice_.chance(40)) shape = dice_.pick(4, 7);
  block.partition = static_cast<Partition>(shape);
  coder_.syntax.partition(block, false);
  for (int index = 0; index < part_count(block.partition); ++index) {
    const PredictionUnit part = random_motion(block.part(index));
    coder_.syntax.prediction_unit(part, block.part(index), block.log2_size);
    if (part.is_merged() && block.partition == Partition::whole) return true;
  }
  return coder_.flag(coder_.contexts.root_cbf, coder_.temper.coded);
}

/// H.265 8.4.2.
std::array<uint8_t, kProbableModes> CtuWriter::probable_modes(int x, int y) const {
  const auto mode_of = [](const Cell* cell) -> uint8_t {
    return cell != nullptr ? cell->intra_mode : kDc;
  };
  const uint8_t left = mode_of(neighbour(x - 1, y));
  const uint8_t above = y % sps_.ctu_size() == 0 ? kDc : mode_of(neighbour(x, y - 1));
  if (left != above) {
    if (left != kPlanar && above != kPlanar) return {left, above, kPlanar};
    return {left, above, left != kDc && above != kDc ? kDc : kVertical};
  }
  if (left <= kDc) return {kPlanar, kDc, kVertical};
  return {left, static_cast<uint8_t>(2 + (left + 29) % 32),
          static_cast<uint8_t>(2 + (left - 1) % 32)};
}

/// Says whether a transform tree follows.
bool CtuWriter::write_intra(CodingUnit& unit) {
  CodingBlock& block = unit.block;
  if (block.log2_size == sps_.log2_min_cu_size && dice_.chance(40)) {
    block.partition = Partition::quarters;
  }
  coder_.syntax.partition(block, true);
  if (block.partition == Partition::whole && sps_.pcm &&
      block.log2_size >= sps_.pcm->log2_min_size && block.log2_size <= sps_.pcm->log2_max_size) {
    const bool is_pcm = dice_.chance(25);
    coder_.cabac.terminate(is_pcm);
    if (is_pcm) {
      write_pcm(block.log2_size);
      return false;
    }
  }

  const std::span parts = std::span(unit.intra).first(part_count(block.partition));
  for (int index = 0; index < std::ssize(parts); ++index) {
    const Block area = block.part(index);
    current_.intra_mode =
        dice_.chance(40) ? dice_.one_of({kPlanar, kDc, kHorizontal, kVertical}) : dice_.pick(0, 34);
    parts[index].mode = current_.intra_mode;
    parts[index].code = intra_mode_code(current_.intra_mode, probable_modes(area.x, area.y));
    parts[index].chroma_choice = dice_.coin() ? kSameAsLuma : dice_.pick(0, 3);
    fill(area);
  }
  for (const IntraUnit& part : parts) coder_.syntax.intra_mode_flag(part.code);
  for (const IntraUnit& part : parts) coder_.syntax.intra_mode_index(part.code);
  if (!sps_.has_chroma()) return true;
  for (const IntraUnit& part :
       sps_.format.chroma == ChromaFormat::yuv444 ? parts : parts.first(1)) {
    coder_.syntax.chroma_mode(part.chroma_choice);
  }
  return true;
}

void CtuWriter::write_pcm(int log2_size) {
  const PictureFormat& format = sps_.format;
  BitWriter bits;
  for (int plane = 0; plane < format.planes(); ++plane) {
    const int depth = plane == 0 ? sps_.pcm->luma_depth : sps_.pcm->chroma_depth;
    // Runs of zeros need emulation prevention, which entry points must count.
    const int largest = dice_.one_of({0, 1, (1 << depth) - 1, (1 << depth) - 1});
    const int count = 1 << (2 * log2_size - format.shift_x(plane) - format.shift_y(plane));
    for (int i = 0; i < count; ++i) bits.write(dice_.pick(0, largest), depth);
  }
  coder_.bytes.insert(coder_.bytes.end(), bits.bytes().begin(), bits.bytes().end());
}

}  // namespace tesela::generator
