// A field's values over frame numbers. Any number, pair, triple or colour can have them, unless it is fixed.
#pragma once

#include <cstdint>
#include <map>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <vector>

#include "params/fields.h"

namespace hdrgrade {

class Keyframes {
 public:
  static constexpr size_t kMaxKeys = 10000;
  static constexpr const char* kKeysKey = "keys";
  static constexpr const char* kInterpolationKey = "interpolation";
  static std::vector<std::string> InterpolationNames() { return {"smooth", "linear", "step"}; }

  // How many numbers the field holds; 0 if it is of another kind.
  static size_t NumbersIn(const Field& field);
  static bool CanVary(const Field& field) { return NumbersIn(field) > 0 && !field.is_fixed; }
  // Whether the value is meant as keyframes.
  static bool AreIn(const Field& field, const nlohmann::ordered_json& value);

  // Leaves the field at its first key. Throws a usage error that starts with `source` and the key.
  Keyframes(const Field& field, const nlohmann::ordered_json& value, const std::string& source);

  // Without a frame, the first key's. Colours are mixed in the working space.
  Color ValueAt(std::optional<int64_t> frame, const Primaries& working) const;
  void SetField(const Field& field, std::optional<int64_t> frame, const Primaries& working) const;
  // What reads back as the same. The field is left at the first key.
  nlohmann::ordered_json ToJson(const Field& field) const;
  std::vector<int64_t> Frames() const;
  // For each of its numbers, one of the frames where that is least, and one where it is most.
  std::vector<int64_t> ExtremeFrames() const;

 private:
  enum class Interpolation { kSmooth, kLinear, kStep };
  struct Key {
    int64_t frame;
    Color value;  // Of any kind of field: a number uses the first channel.
  };

  std::vector<Key> keys_;
  Interpolation interpolation_ = Interpolation::kSmooth;
};

// By their fields' keys.
using KeyedFields = std::map<std::string, Keyframes>;

}  // namespace hdrgrade
