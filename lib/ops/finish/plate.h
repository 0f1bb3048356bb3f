// A picture behind the render. One in scene light is graded with the render, and one for a display is not.
#pragma once

#include "ops/finish/extra_picture.h"

namespace hdrgrade {

struct Plate {
  static constexpr const char* kName = "plate";

  enum class Fit { kCover, kStretch };

  struct Files {
    ExtraPicture picture;
    std::optional<bool> is_scene_light;  // Known for a frame.
  };

  bool enabled = true;
  std::string path;
  Fit fit = Fit::kCover;
  double exposure = 0;

  bool operator==(const Plate&) const = default;

  bool active() const { return enabled && !path.empty(); }
  void Describe(FieldTable& table);
  Files Load(const Loader& loader) const;
  Files LoadFrame(const FrameLoader& loader, const Files& for_all) const;
};

struct ScenePlate {
  static constexpr const char* kName = "scene plate";
  static constexpr Phase kPhase = Phase::kScene;
  static constexpr bool kIsHelper = true;

  bool active(const Setup& setup) const;
  Needs needs(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// It takes the place of Background, whose colour shows only through the plate's own holes.
struct DisplayPlate {
  static constexpr const char* kName = "plate";
  static constexpr const char* kTitle = "display plate";
  static constexpr Phase kPhase = Phase::kPlate;

  bool active(const Setup& setup) const;
  Needs needs(const Setup& setup) const;
  bool Applies(const Setup& setup) const { return setup.output.alpha == AlphaStorage::kNone; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
