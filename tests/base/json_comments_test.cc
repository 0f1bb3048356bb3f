#include "base/json_comments.h"

#include <gtest/gtest.h>

#include "base/json.h"

namespace hdrgrade {
namespace {

TEST(JsonCommentsTest, EachStaysWithItsKey) {
  const std::string earlier = R"(// For the spring catalogue.
{
  /* Agreed with the client. */
  "Bloom.Intensity": 0.1,  // No more!
  "description": "not // a comment",
  "grain": {"size": 2},  // This goes.
  "lights": [
    {"name": "a"},
    // The second.
    {"name": "b"}
  ]
  // The end.
})";
  const Json now = ParseJson(R"({"bloom": {"intensity": 0.2}, "lights": [{"name": "a"}, {"name": "b"}]})", "now");
  EXPECT_EQ(WithCommentsOf(earlier, FormatJson(now)), R"(// For the spring catalogue.
// This goes.
// The end.
{
  "bloom": {
    /* Agreed with the client. */
    // No more!
    "intensity": 0.2
  },
  "lights": [
    {
      "name": "a"
    },
    {
      // The second.
      "name": "b"
    }
  ]
}
)");
}

}  // namespace
}  // namespace hdrgrade
