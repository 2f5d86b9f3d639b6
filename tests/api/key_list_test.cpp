#include "api/key_list.h"

#include <gtest/gtest.h>

#include "base/status.h"

namespace tesela {
namespace {

std::string items_of(std::string_view list, bool is_x265, bool is_windows) {
  std::string text;
  for (const KeyItem& item : split_key_list(list, is_x265, is_windows)) {
    text += "[" + item.name + "|" + item.value.value_or("") + "]";
  }
  return text;
}

TEST(KeyList, TakesWindowsPathsAsTypedOrProtected) {
  const std::pair<std::string, std::string> cases[] = {
      {R"(C:\clips\pass.log)", R"(C:\clips\pass.log)"},
      {R"(C\:\\clips\\pass.log)", R"(C:\clips\pass.log)"},
      {R"(C\:\clips\pass.log)", R"(C:\clips\pass.log)"},
      {R"(c:/clips/pass.log)", R"(c:/clips/pass.log)"},
      {R"(..\(old)\pass.log)", R"(..\(old)\pass.log)"},
      {R"(\\server\share\pass.log)", R"(\\server\share\pass.log)"},
      {R"(\\\\server\\share\\pass.log)", R"(\\server\share\pass.log)"},
      {"a", "a"},
      {"", ""}};
  for (const bool is_x265 : {false, true}) {
    for (const auto& [typed, path] : cases) {
      EXPECT_EQ(
          items_of(concat("stats=", typed, ":scaling_list=", typed, ":pass=1"), is_x265, true),
          concat("[stats|", path, "][scaling_list|", path, "][pass|1]"));
    }
  }
}

TEST(KeyList, QuotesStillProtectAWindowsPath) {
  EXPECT_EQ(items_of(R"(stats='C:\a\\b':pass=1)", true, true), R"([stats|C:\a\\b][pass|1])");
}

TEST(KeyList, OtherValuesAndOtherSystemsKeepTheirBackslashRule) {
  EXPECT_EQ(items_of(R"(max-cll=1000\,400)", true, true), "[max-cll|1000,400]");
  EXPECT_EQ(items_of(R"(stats=a\b\:c:pass=1)", true, false), "[stats|ab:c][pass|1]");
}

}  // namespace
}  // namespace tesela
