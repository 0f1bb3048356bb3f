#pragma once

#include <concepts>
#include <functional>
#include <memory>
#include <typeinfo>

namespace hdrgrade {

// Names a result by all the values that it was made from. Two keys are equal if they were given equal values of the
// same types, in the same order. The values themselves are compared, so no collision can make two results one.
//
// A key owns copies of its values and never changes. It is cheap to copy, and a longer key shares the shorter's values.
class Key {
 public:
  template <std::equality_comparable Value>
  Key With(Value value) const {
    constexpr size_t kPrime = 0x100000001B3;  // FNV-1's.
    Key longer;
    longer.hash_ = hash_ * kPrime + typeid(Value).hash_code();
    if constexpr (requires { std::hash<Value>()(value); }) longer.hash_ ^= std::hash<Value>()(value);
    longer.last_ = std::make_shared<const PartOf<Value>>(last_, std::move(value));
    return longer;
  }

  bool operator==(const Key& other) const {
    if (hash_ != other.hash_) return false;
    const Part* theirs = other.last_.get();
    for (const Part* own = last_.get(); own != theirs; own = own->before.get(), theirs = theirs->before.get()) {
      if (own == nullptr || theirs == nullptr || !own->Equals(*theirs)) return false;
    }
    return true;
  }
  size_t hash() const { return hash_; }

 private:
  struct Part {
    explicit Part(std::shared_ptr<const Part> earlier) : before(std::move(earlier)) {}
    virtual ~Part() = default;
    virtual bool Equals(const Part& other) const = 0;

    std::shared_ptr<const Part> before;
  };

  template <class Value>
  struct PartOf final : Part {
    PartOf(std::shared_ptr<const Part> earlier, Value own) : Part(std::move(earlier)), value(std::move(own)) {}
    bool Equals(const Part& other) const override {
      return typeid(other) == typeid(PartOf) && static_cast<const PartOf&>(other).value == value;
    }

    Value value;
  };

  std::shared_ptr<const Part> last_;
  size_t hash_ = 0;
};

}  // namespace hdrgrade

template <>
struct std::hash<hdrgrade::Key> {
  size_t operator()(const hdrgrade::Key& key) const { return key.hash(); }
};
