#include "base/text.h"

#include <atomic>
#include <random>

#include <gtest/gtest.h>

#include "base/fail.h"
#include "base/json.h"
#include "base/parallel.h"
#include "support/errors.h"

namespace hdrgrade {
namespace {

TEST(TextTest, ForeignBytesCannotSteerATerminalOrBreakJsonOrHtml) {
  std::mt19937 random(6);
  for (int round = 0; round < 2000; ++round) {
    std::string bytes;
    for (int i = 0; i < 8; ++i) bytes += static_cast<char>(random() % 3 == 0 ? 0xC2 : random());
    const std::string shown = Printable(bytes);
    EXPECT_EQ(ValidUtf8(shown), shown);
    EXPECT_TRUE(std::none_of(shown.begin(), shown.end(), [](unsigned char c) { return c < 32 || c == 127; }));
    EXPECT_EQ(shown.find("\xC2\x9B"), std::string::npos);
    EXPECT_EQ(Json::parse(FormatJson(bytes)), ValidUtf8(bytes));
    EXPECT_EQ(HtmlEscaped(bytes).find_first_of("<>\"'"), std::string::npos);
  }
  EXPECT_EQ(Printable("caf\xC3\xA9 \xE6\xB8\xB2"), "caf\xC3\xA9 \xE6\xB8\xB2");
}

TEST(TextTest, NamesAreOrderedByTheirNumbers) {
  const std::vector<std::string> names = {
      "", "9", "10", "a", "a-1", "a01", "a1", "a1b", "a2", "a010", "a99999999999999999999", "a_", "\xC3\xA9"};
  for (size_t i = 0; i < names.size(); ++i) {
    for (size_t j = 0; j < names.size(); ++j)
      EXPECT_EQ(ComesBefore(names[i], names[j]), i < j) << names[i] << " " << names[j];
  }
}

TEST(TextTest, TheHashIsFnv1a) { EXPECT_EQ(HashText("foobar"), "85944171f73967e8"); }

TEST(ParallelTest, TheLowestFailingTaskIsReportedAtAnyThreadCount) {
  for (const int threads : {1, 2, 7}) {
    const auto task = [](int i) {
      if (i % 10 == 7) FailUsage("task {}", i);
    };
    WithThreads(threads, [&] { EXPECT_EQ(ErrorOf([&] { ParallelFor(100, task); }), "task 7"); });
  }
}

}  // namespace
}  // namespace hdrgrade
