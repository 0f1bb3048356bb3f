// What the page may ask for. Each Parse throws a usage error for anything else.
#pragma once

#include <string>

#include "base/json.h"
#include "params/fields.h"

namespace hdrgrade {

// What a person has done to the look since the start. It can name no file.
struct Edits {
  static Edits Parse(const Json& request);
  Json ToJson() const { return {{"preset", preset}, {"edits", values}}; }

  std::string preset = {};       // A built-in one that was chosen, or empty.
  Json values = Json::object();  // By whole key, in order. A list's entry is added by {}, and taken away by null.
};

struct PictureRequest {
  enum class Kind {
    kPreview,
    kExact,
    kThumbnail,
    kStart,  // Exact too, for the wipe.
  };
  enum class Scope { kNone, kHistogram, kWaveform, kVectorscope };

  static PictureRequest Parse(const Json& request, size_t frames);
  // Whether it is of the look that is being worked on.
  bool is_current() const { return kind == Kind::kPreview || kind == Kind::kExact; }

  Edits edits = {};
  size_t frame = 0;  // Its place on the page's slider.
  Kind kind = Kind::kPreview;
  Scope scope = Scope::kNone;
  std::string view = {};
};

struct ProbeRequest {
  static ProbeRequest Parse(const Json& request);

  Pair place;  // As fractions of the picture that is shown.
  bool wants_names;
};

}  // namespace hdrgrade
