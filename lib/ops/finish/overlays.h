#pragma once

#include <vector>

#include "ops/finish/extra_picture.h"

namespace hdrgrade {

struct Overlay {
  // In three rows of three.
  enum class Position {
    kTopLeft,
    kTopCenter,
    kTopRight,
    kLeft,
    kCenter,
    kRight,
    kBottomLeft,
    kBottomCenter,
    kBottomRight
  };

  std::string name;
  bool enabled = true;
  std::string path;
  Position position = Position::kBottomRight;
  double size = 0.15;
  double margin = 0.02;
  double opacity = 1;

  bool has_picture() const { return enabled && !path.empty(); }
  bool active() const { return has_picture() && opacity > 0; }
  void Describe(FieldTable& table);
  // From the top left of the output's display window.
  Window PlaceIn(const OutputSpec& output, const ImageSpec& picture) const;
};

// Pictures, such as a logo, that are laid over the padded output in turn. They are display light, are blended in linear
// light, and are never graded.
struct Overlays {
  static constexpr const char* kName = "overlays";
  static constexpr Phase kPhase = Phase::kFinish;
  static constexpr size_t kMaxEntries = 16;

  struct Files {
    std::vector<ExtraPicture> pictures;  // One for each entry.
  };

  std::vector<Overlay> entries;

  bool active() const { return std::ranges::any_of(entries, &Overlay::active); }
  Needs needs() const;
  void Describe(FieldTable& table);
  // Throws a usage error for a bad picture that is the same in all frames.
  Files Load(const Loader& loader) const;
  Files LoadFrame(const FrameLoader& loader, const Files& for_all) const;
  bool Applies(const Setup& setup) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
