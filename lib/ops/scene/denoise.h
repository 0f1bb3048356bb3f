#pragma once

#include <variant>

#include "ops/scene/oidn.h"
#include "stage/operator.h"

namespace hdrgrade {

// Takes a render's noise out of its colour, its alpha and its shadows. It is not metered, so a frame that is measured
// ahead of its grade is still denoised only once.
struct Denoise {
  static constexpr const char* kName = "denoise";
  static constexpr Phase kPhase = Phase::kScene;
  static constexpr bool kIsUnmetered = true;

  using Files = std::monostate;

  bool enabled = true;
  double strength = 0;
  Oidn::Quality quality = Oidn::Quality::kHigh;
  std::string albedo = kAuto;
  std::string normal = kAuto;
  bool prefilter = true;
  bool alpha = true;

  bool operator==(const Denoise&) const = default;

  bool active() const { return enabled && strength > 0; }
  // The albedo and the normals, unless they are set to none.
  std::vector<PassRequest> GuideRequests(const Parameters& look) const;
  Needs needs(const Setup& setup) const;
  void Describe(FieldTable& table);
  // Throws a usage error if the library is not there.
  Files Load(const Loader& loader) const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Where the renderer has denoised the picture and kept the noisy one, the light mix and the denoiser start from that.
// The light groups are as noisy as it is.
struct NoisyPicture {
  static constexpr const char* kName = "noisy picture";
  static constexpr const char* kTitle = "denoise: start from the noisy picture";
  static constexpr Phase kPhase = Phase::kScene;
  static constexpr bool kIsHelper = true;
  static constexpr bool kIsUnmetered = true;

  static PassRequest Request() {
    return {.role = PassRequest::Role::kNoisyPicture, .user = Denoise::kName, .optional = true};
  }

  bool active(const Setup& setup) const { return setup.get<Denoise>().active(); }
  Needs needs() const { return {.reach = Reach::kPixel, .passes = {Request()}}; }
  bool Applies(const Setup& setup) const { return !setup.frame.PassFor(Request()).planes.empty(); }
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
