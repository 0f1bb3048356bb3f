// The things that can be measured in a frame.
#pragma once

#include <array>
#include <initializer_list>

namespace hdrgrade {

enum class Measurement { kMetered, kHighlight, kIlluminant };

class MeasurementSet {
 public:
  static constexpr std::array kEach = {Measurement::kMetered, Measurement::kHighlight, Measurement::kIlluminant};

  constexpr MeasurementSet() = default;
  constexpr MeasurementSet(std::initializer_list<Measurement> members) {
    for (const Measurement member : members) bits_ |= 1U << static_cast<unsigned>(member);
  }
  static constexpr MeasurementSet All() {
    return {Measurement::kMetered, Measurement::kHighlight, Measurement::kIlluminant};
  }

  constexpr explicit operator bool() const { return bits_ != 0; }
  constexpr bool Has(Measurement member) const { return static_cast<bool>(*this & MeasurementSet{member}); }
  constexpr MeasurementSet operator|(MeasurementSet other) const { return FromBits(bits_ | other.bits_); }
  constexpr MeasurementSet operator&(MeasurementSet other) const { return FromBits(bits_ & other.bits_); }
  constexpr MeasurementSet operator-(MeasurementSet other) const { return FromBits(bits_ & ~other.bits_); }
  bool operator==(const MeasurementSet&) const = default;

 private:
  static constexpr MeasurementSet FromBits(unsigned bits) {
    MeasurementSet set;
    set.bits_ = bits;
    return set;
  }

  unsigned bits_ = 0;
};

}  // namespace hdrgrade
