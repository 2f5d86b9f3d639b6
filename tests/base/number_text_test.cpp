#include "base/number_text.h"

#include <gtest/gtest.h>

namespace tesela {
namespace {

TEST(NumberText, ReadsDecimalNumbers) {
  EXPECT_EQ(parse_number("23.5"), 23.5);
  EXPECT_EQ(parse_number("+.5"), 0.5);
  EXPECT_EQ(parse_number("-1.6E+01"), -16);
  EXPECT_EQ(parse_number(std::string_view("123", 2)), 12);
}

TEST(NumberText, RefusesAllElse) {
  for (const char* text :
       {"", " 1", "1 ", "1,5", "0x10", "++1", "+-1", "1e", "1e999", "1e-999", "inf", "nan"}) {
    EXPECT_EQ(parse_number(text), std::nullopt) << text;
  }
}

}  // namespace
}  // namespace tesela
