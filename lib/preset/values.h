// One field's value, to and from JSON.
#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <string>

#include "params/fields.h"

namespace hdrgrade {

inline constexpr size_t kMaxCurveKeys = 1024;
inline constexpr const char* kEntryNameKey = "name";
inline constexpr Range kColorRange{0, 1e9};
inline constexpr Range kFrameRange{-1e15, 1e15};

// What a curve key may have besides x and y.
struct CurveKeyPart {
  const char* name;
  std::optional<double> CurveKey::*member;
  Range range;
};
inline constexpr std::array<CurveKeyPart, 4> kCurveKeyParts = {{{"in_slope", &CurveKey::in_slope, {-1e6, 1e6}},
                                                                {"out_slope", &CurveKey::out_slope, {-1e6, 1e6}},
                                                                {"in_weight", &CurveKey::in_weight, {0, 1}},
                                                                {"out_weight", &CurveKey::out_weight, {0, 1}}}};

// Throws a usage error that starts with `source` and the key. Relative paths are taken from `folder`. A named
// list is not one value, and is left to the caller.
void ReadValue(const Field& field, const nlohmann::ordered_json& value, const std::string& source,
               const std::filesystem::path& folder);

// What reads back as the same value from any folder. Null stands for a value that is not set. A named list gives
// its entries' names alone.
nlohmann::ordered_json ValueOf(const Field& field);

// False if it is not set, or holds a reserved name.
bool NamesFile(const field::Path& path);

// What the field takes, in words: "0 to 1".
std::string Expectation(const Field& field);

// A whole number without ".0".
nlohmann::ordered_json JsonNumber(double value);

// Lets std::visit take one lambda for each kind of field.
template <class... Lambdas>
struct Cases : Lambdas... {
  using Lambdas::operator()...;
};
template <class... Lambdas>
Cases(Lambdas...) -> Cases<Lambdas...>;

}  // namespace hdrgrade
