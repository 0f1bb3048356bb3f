#include "base/cache.h"

#include <gtest/gtest.h>

#include <string>

namespace hdrgrade {
namespace {

// It has no hash, so only the comparison can tell two apart.
struct Unhashed {
  double value;
  bool operator==(const Unhashed&) const = default;
};

TEST(KeyTest, IsEqualOnlyForTheSameValuesOfTheSameTypesInOrder) {
  const Key key = Key().With(Unhashed{1}).With(std::string("a"));
  EXPECT_TRUE(key == Key().With(Unhashed{1}).With(std::string("a")));
  for (const Key& other :
       {Key().With(Unhashed{2}).With(std::string("a")), Key().With(std::string("a")).With(Unhashed{1}),
        Key().With(1.0).With(std::string("a")), Key().With(Unhashed{1}), key.With(0), Key()})
    EXPECT_FALSE(key == other || other == key);
}

TEST(CacheTest, DropsWhatWasUsedLongestAgoAndKeepsTheNewest) {
  Cache cache(100);
  const auto has = [&](int name) { return cache.Find<int>(Key().With(name)) == -name; };
  cache.Put(Key().With(1), -1, 40);
  cache.Put(Key().With(2), -2, 40);
  EXPECT_TRUE(has(1));
  cache.Put(Key().With(3), -3, 40);
  EXPECT_TRUE(has(1) && !has(2) && has(3));
  // What is replaced or erased no longer counts.
  cache.Put(Key().With(3), -3, 60);
  cache.Erase(Key().With(1));
  cache.Put(Key().With(4), -4, 40);
  EXPECT_TRUE(!has(1) && has(3) && has(4));
  cache.Put(Key().With(5), -5, 1000);
  EXPECT_TRUE(!has(3) && !has(4) && has(5));
}

}  // namespace
}  // namespace hdrgrade
