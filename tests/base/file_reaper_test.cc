#include "base/file_reaper.h"

#include <filesystem>

#include <gtest/gtest.h>

#include "base/output_file.h"
#include "support/files.h"

namespace hdrgrade {
namespace {

ptrdiff_t OpenDescriptors() { return std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {}); }

TEST(FileReaperTest, HoldsOnlyALargeOldFileAndLetsGoOfEveryOne) {
  const Scratch scratch;
  const std::string path = scratch / "out", large(size_t{1} << 20, 'x');
  const ptrdiff_t before = OpenDescriptors();
  for (const std::string& old : {std::string(), std::string("small"), large}) {
    if (!old.empty()) WriteWholeFile(path, old);
    FileReaper().Replace(path, [&] {
      EXPECT_EQ(OpenDescriptors() - before, old == large ? 1 : 0);
      WriteWholeFile(path, "new");
    });
    EXPECT_EQ(BytesOf(path), "new");
    EXPECT_EQ(OpenDescriptors(), before);
  }
  WriteWholeFile(path, large);
  EXPECT_THROW(FileReaper().Replace(path, [] { throw std::runtime_error("full"); }), std::runtime_error);
  EXPECT_EQ(OpenDescriptors(), before);
  EXPECT_EQ(BytesOf(path).size(), large.size());
}

}  // namespace
}  // namespace hdrgrade
