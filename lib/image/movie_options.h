#pragma once

#include <optional>
#include <string>

namespace hdrgrade {

struct MovieOptions {
  enum class Missing { kHold, kBlack, kFail };

  std::string codec = "auto";
  double crf = 18;
  std::string audio;
  std::optional<double> audio_start;  // A frame number.
  std::string timecode = "auto";
  Missing missing = Missing::kHold;

  bool operator==(const MovieOptions&) const = default;
};

}  // namespace hdrgrade
