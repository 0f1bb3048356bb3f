#pragma once

#include "ops/color/frame_mattes.h"
#include "ops/scene/lights.h"
#include "ops/scene/screen/screen.h"

namespace hdrgrade {

inline constexpr Range kSceneLengths{1e-6, 1e9};  // In the depth's units.
inline constexpr const char* kThicknessDoc = "How far a surface is taken to be solid behind what the camera sees.";

// The settings that every screen-space effect has. An operator's name is passed in, for messages.
struct ScreenEffect {
  bool enabled = true;
  double intensity = 0;
  std::string matte;
  double quality = 1;

  bool shown = false;  // Its term is the view, whatever the intensity.
  MatteList mattes;    // With the geometry's settings.

  bool operator==(const ScreenEffect&) const = default;
  void Follow(const MatteList& list) { mattes = list; }
  bool acts() const { return enabled && intensity > 0; }
  bool active() const { return acts() || shown; }

  // Only shafts do without normals, and they come last.
  Needs NeedsFor(const std::string& name, bool with_normals = true) const;
  void DescribeStrength(FieldTable& table);
  PassRequest Albedo() const;
  Screen& ScreenFor(const std::string& name, const Setup& setup, bool with_normals = true) const;
};

// For one that can take its light from some light groups alone.
struct ShadingEffect : ScreenEffect {
  Pattern light;
  Lights mix;

  bool operator==(const ShadingEffect&) const = default;
  using ScreenEffect::Follow;
  void Follow(const Lights& lights) { mix = lights; }
  Needs NeedsFor(const std::string& name) const;
  // Puts the groups' sum, after the mix, in the place of a run's colours. Without groups it is empty.
  Stage LightFor(const std::string& name, const Setup& setup) const;
};

// An effect's way over one frame.
class EffectRunner {
 public:
  // Changes the colours of `run`, and gives `term` those to show. `strength` is intensity times matte.
  using Kernel = std::function<void(Pixels& run, const Run& strength, Pixels& term)>;

  EffectRunner(const ScreenEffect& effect, const Setup& setup, Screen& screen);

  // One thread's access to the matte, which is 1 if the effect has none.
  std::function<void(const Pixels& run, Run& matte)> NewMatteReader() const;
  // Puts the albedo, times alpha and from 0 to 1, in the place of a run's colours.
  Stage AlbedoStage() const;

  // Runs the kernel over the display window, and adds the stages that show what it made. The sky stays as it is.
  void Apply(const Kernel& kernel, StageList& stages) const;
  // The same for an effect that is applied later: the colours are not kept.
  void Visit(const Kernel& kernel, StageList& stages) const { Walk(kernel, nullptr, stages); }

 private:
  void Walk(const Kernel& kernel, const Plane* result, StageList& stages) const;

  const ScreenEffect& effect_;
  const Setup& setup_;
  Screen& screen_;
  std::optional<FrameMattes> matte_;
};

// Copies the part of a row that the plane has into a run, and leaves the rest.
void CopyOverlap(const Plane& plane, int channel, const Pixels& place, Run& out);

}  // namespace hdrgrade
