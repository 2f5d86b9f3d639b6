#include "syntax/scaling_list_file.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <optional>
#include <span>
#include <system_error>
#include <vector>

#include "base/file.h"
#include "base/number_text.h"
#include "syntax/text_lines.h"

namespace tesela {
namespace {

using Words = std::span<const std::string>;

constexpr int kSize8 = 1;  ///< The size_id of 8x8.

/// What a section fills: a matrix or its DC, in one plane or in both chroma planes.
struct Target {
  int size_id = 0;
  int first_id = 0;
  int ids = 1;
  bool is_dc = false;
};

struct Section {
  std::string name;
  Target target;
  int line = 0;
  std::vector<uint8_t> values;
};

std::string section_name(const Target& target) {
  static constexpr std::array kPlanes{"LUMA", "CHROMAU", "CHROMAV"};
  const int size = 4 << target.size_id;
  return concat(target.first_id < 3 ? "INTRA" : "INTER", size, "X", size, "_",
                target.ids == 2 ? "CHROMA" : kPlanes[target.first_id % 3],
                target.is_dc ? "_DC" : "");
}

std::string upper_case(std::string text) {
  for (char& letter : text) {
    if (letter >= 'a' && letter <= 'z') letter = static_cast<char>(letter - 'a' + 'A');
  }
  return text;
}

/// Spreadsheets may write 16 as 16.0 or 1.6E+01.
std::optional<double> parse_value(std::string_view word) {
  if (word.starts_with('+')) word.remove_prefix(1);
  return parse_double(word);
}

bool is_numeric(const std::string& word) { return parse_value(word).has_value(); }

std::string quote(std::string word) {
  constexpr size_t kLongest = 40;
  if (word.size() > kLongest) word.replace(kLongest, word.npos, "...");
  return concat("'", word, "'");
}

/// Whether a line above the first section holds values, and so is no title.
bool holds_values(Words words) {
  if (!std::ranges::all_of(words.subspan(1), is_numeric)) return false;
  // "Version 2" is a title, but a misspelt name before one value is not.
  const bool names_dc = words.size() > 1 && upper_case(words[0]).find("_DC") != std::string::npos;
  return is_numeric(words[0]) || names_dc || words.size() > 4;
}

/// Collects the sections of a file, and checks each on its own.
class SectionReader {
 public:
  explicit SectionReader(std::string_view file_name) : file_name_(file_name) {
    for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
      for (int id = 0; id < kMatricesPerSize; id += matrix_id_step(size_id)) {
        allow({size_id, id, 1});
        if (id % 3 == 1) allow({size_id, id, 2});
      }
    }
  }

  Status read(std::string_view bytes) {
    for (const TextLine& line : split_text(bytes)) {
      line_ = line.number;
      TESELA_TRY(read_line(line.words));
    }
    if (sections_.empty()) {
      return invalid_data(file_name_, ": no scaling-list section, such as INTRA4X4_LUMA");
    }
    return check_count(sections_.back());
  }

  /// Null if the file has none for this matrix.
  const Section* find(int size_id, int id, bool is_dc) const {
    for (const Section& section : sections_) {
      const Target& target = section.target;
      if (target.size_id == size_id && target.is_dc == is_dc && id >= target.first_id &&
          id < target.first_id + target.ids) {
        return &section;
      }
    }
    return nullptr;
  }

  bool has_large_sizes() const {
    return std::ranges::any_of(
        sections_, [](const Section& section) { return section.target.size_id > kSize8; });
  }

 private:
  void allow(Target target) {
    known_.push_back({section_name(target), target, 0, {}});
    target.is_dc = true;
    if (matrix_has_dc(target.size_id)) known_.push_back({section_name(target), target, 0, {}});
  }

  const Section* look_up(const std::string& word) const {
    const auto found = std::ranges::find(known_, upper_case(word), &Section::name);
    return found == known_.end() ? nullptr : &*found;
  }

  template <typename... Parts>
  Status error(int line, const Parts&... cause) const {
    return invalid_data(file_name_, ":", line, ": ", cause...);
  }

  Status unknown_name(int line, const std::string& word) const {
    if (upper_case(word).find("32X32_CHROMA") != std::string::npos) {
      return error(line, quote(word), " cannot be set: HEVC uses the 16X16 chroma matrices there");
    }
    return error(line, quote(word),
                 " is neither a value nor a section name such as INTRA4X4_LUMA, INTER8X8_CHROMAU "
                 "or INTRA16X16_LUMA_DC");
  }

  Status read_line(Words words) {
    if (sections_.empty() && look_up(words[0]) == nullptr) return read_title(words);
    for (const std::string& word : words) {
      TESELA_TRY(is_numeric(word) ? add_value(word) : start_section(word));
    }
    return {};
  }

  Status read_title(Words words) {
    if (!is_numeric(words[0])) title_ = {line_, {words.begin(), words.end()}};
    if (!holds_values(words)) return {};
    if (title_.words.empty()) return error(line_, "values stand before the first section name");
    return unknown_name(title_.number, title_.words[0]);
  }

  Status start_section(const std::string& word) {
    const Section* known = look_up(word);
    if (known == nullptr) return unknown_name(line_, word);
    if (!sections_.empty()) TESELA_TRY(check_count(sections_.back()));
    const Target& target = known->target;
    for (int id = target.first_id; id < target.first_id + target.ids; ++id) {
      if (const Section* earlier = find(target.size_id, id, target.is_dc)) {
        return error(line_, known->name, " repeats ", earlier->name, " of line ", earlier->line);
      }
    }
    sections_.push_back({known->name, target, line_, {}});
    return {};
  }

  Status add_value(const std::string& word) {
    Section& section = sections_.back();
    const double value = parse_value(word).value_or(0);
    if (value != std::floor(value) || value < 1 || value > 255) {
      return error(line_, "value ", quote(word), " of ", section.name,
                   " is not a whole number from 1 to 255");
    }
    section.values.push_back(static_cast<uint8_t>(value));
    return {};
  }

  Status check_count(const Section& section) const {
    const Target& target = section.target;
    const int side = target.is_dc ? 1 : matrix_side(target.size_id);
    const int full_side = target.is_dc ? 1 : 4 << target.size_id;
    const auto count = static_cast<int>(section.values.size());
    if (count == side * side || count == full_side * full_side) return {};
    return error(section.line, section.name, " has ", count, " values, but needs ", side * side,
                 side == full_side ? "" : concat(" or ", full_side * full_side));
  }

  std::string_view file_name_;
  std::vector<Section> known_;  ///< Every legal name, with no values.
  std::vector<Section> sections_;
  TextLine title_;  ///< The latest line that may yet turn out to be a misspelt name.
  int line_ = 0;
};

/// Takes the top-left value of each cell of a full-size matrix.
ScalingMatrix subsample(std::span<const uint8_t> values, int size) {
  const int step = size / 8;
  ScalingMatrix matrix;
  for (int i = 0; i < 64; ++i) matrix.values[i] = values[(i / 8 * size + i % 8) * step];
  // In a matrix that was enlarged from 8x8, the DC hides the value of its cell.
  if (values[1] == values[size] && values[1] == values[size + 1]) matrix.values[0] = values[1];
  return matrix;
}

ScalingMatrix to_matrix(const Section& section, int size_id) {
  ScalingMatrix matrix;
  if (section.values.size() > matrix.values.size()) {
    matrix = subsample(section.values, 4 << size_id);
  } else {
    std::ranges::copy(section.values, matrix.values.begin());
  }
  if (matrix_has_dc(size_id)) matrix.dc = section.values[0];
  return matrix;
}

ScalingList assemble(const SectionReader& reader, std::string_view file_name, const Logger& log) {
  const int largest = reader.has_large_sizes() ? kMatrixSizes - 1 : kSize8;
  ScalingList list;
  std::string missing;
  for (int size_id = 0; size_id < kMatrixSizes; ++size_id) {
    for (int id = 0; id < kMatricesPerSize; id += matrix_id_step(size_id)) {
      ScalingMatrix& matrix = list.matrices[size_id][id];
      if (const Section* section = reader.find(std::min(size_id, largest), id, false)) {
        matrix = to_matrix(*section, size_id);
      } else {
        missing += concat(missing.empty() ? "" : ", ", section_name({size_id, id}));
      }
      if (const Section* dc = reader.find(size_id, id, true)) matrix.dc = dc->values[0];
    }
  }
  if (!missing.empty()) log(LogLevel::info, file_name, ": using the default matrix for ", missing);
  return list;
}

}  // namespace

Status parse_scaling_list(std::string_view bytes, std::string_view file_name, const Logger& log,
                          ScalingList& list) {
  if (bytes.size() > kMaxScalingListFileSize) {
    return unsupported(file_name, ": a scaling-list file may have at most ",
                       kMaxScalingListFileSize, " bytes");
  }
  SectionReader reader(file_name);
  TESELA_TRY(reader.read(bytes));
  list = assemble(reader, file_name, log);
  return {};
}

Status load_scaling_list(const std::string& path, const Logger& log, ScalingList& list) {
  std::string bytes(kMaxScalingListFileSize + 1, '\0');
  const File file = open_file(path, FileAccess::read_at_once);
  if (file) bytes.resize(std::fread(bytes.data(), 1, bytes.size(), file.get()));
  if (!file || std::ferror(file.get()) != 0) {
    return invalid_argument("cannot read the scaling-list file ", path, ": ",
                            std::generic_category().message(errno));
  }
  return parse_scaling_list(bytes, path, log, list);
}

}  // namespace tesela
