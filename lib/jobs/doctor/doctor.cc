#include "jobs/doctor/doctor.h"

#include "base/fail.h"
#include "base/json.h"
#include "base/module.h"
#include "base/parallel.h"
#include "base/system.h"
#include "base/text.h"
#include "io/exr/header.h"
#include "io/movie/encoders.h"
#include "io/movie/ffmpeg_command.h"
#include "ops/finish/font.h"
#include "ops/scene/oidn.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

using Capabilities = std::vector<Capability>;

constexpr const char* kGetFullFfmpeg =
    "Install an ffmpeg that has it: Debian's or Ubuntu's ffmpeg, RPM Fusion's, or conda-forge's, which needs no root.";

Capability Processor() {
  const int threads = ThreadCount();
  return {"simd", fmt::format("{} on {} thread{}; this build and processor can run {}", CurrentSimdTarget(), threads,
                              threads == 1 ? "" : "s", Join(SimdTargets()))};
}

void AddCodecs(Capabilities& found) {
  found.push_back({"formats", "reads and writes EXR, PNG, JPEG, Radiance, PFM, DPX and PPM"});
  std::vector<std::string> names;
  for (const ExrCodec& codec : ReadableExrCodecs()) names.emplace_back(codec.name);
  found.push_back({"exr", "knows the compressions " + Join(names)});
  if (names.size() > ExrCodecNumber("htj2k32")) {
    found.push_back({"htj2k", "reads EXR files in HTJ2K"});
    return;
  }
  found.push_back({"htj2k", "cannot read EXR files in HTJ2K", "Use the bundle, or build with OpenEXR 3.4 or later."});
}

std::string RemedyFor(const ModuleInfo& info, LoadedModule::State state) {
  if (state == LoadedModule::State::kNeedsNewerSystem)
    return "Use a newer system, such as Rocky 9, Ubuntu 22.04 or Debian 12, or build from source on this one.";
  if (state == LoadedModule::State::kBroken)
    return fmt::format("Install {} again if it was removed, and otherwise hdrgrade.", info.library);
  return fmt::format("{} from source with {} (in Debian, {}).", info.is_bundled ? "Use the bundle, or build" : "Build",
                     info.library, info.packages);
}

Capability Aces2Configs(const LoadedModule& ocio, const std::string& remedy) {
  constexpr std::pair<int64_t, int64_t> kFirstVersion = {2, 5};  // That has them built in.
  const auto parts = Split(ocio.library_version, '.');
  if (parts.size() >= 2 &&
      std::pair(ParseInteger(parts[0]).value_or(0), ParseInteger(parts[1]).value_or(0)) >= kFirstVersion)
    return {"aces2", "has OpenColorIO's ACES 2.0 configs"};
  return {"aces2", "lacks OpenColorIO's ACES 2.0 configs; -t aces2 works without them",
          ocio.state == LoadedModule::State::kNeedsNewerSystem
              ? remedy
              : "Use the bundle, or build with OpenColorIO 2.5 or later."};
}

void AddModules(Capabilities& found) {
  for (const ModuleInfo& info : Modules()) {
    const LoadedModule module = TryLoadModule(info.name);
    Capability capability{std::string(info.name),
                          fmt::format("{} ({} {})", info.purpose, info.library, module.library_version)};
    if (module.state != LoadedModule::State::kLoaded) {
      capability.detail = fmt::format("the module that {} {}", info.purpose, module.cause);
      capability.remedy = RemedyFor(info, module.state);
    }
    found.push_back(capability);
    if (info.name == "ocio") found.push_back(Aces2Configs(module, capability.remedy));
  }
}

Capability Font() {
  constexpr const char* kRemedy =
      "Install DejaVu Sans Mono (fonts-dejavu-core in Debian and Ubuntu, dejavu-sans-mono-fonts in Rocky), or name "
      "another font in burn_in.font.";
  const std::optional<std::string> path = MonospaceFontPath();
  if (!path) return {"font", "burn-ins have no default font", kRemedy};
  try {
    // Without the module, that has a line of its own.
    if (TryLoadModule("text").table != nullptr) OpenFont(*path);
  } catch (const Error& error) {
    return {"font", error.what(), kRemedy};
  }
  return {"font", *path};
}

Capability Denoiser() {
  try {
    return {"denoiser", Oidn::Describe()};
  } catch (const Oidn::Unavailable& error) {
    return {"denoiser", error.cause(), fmt::format("{}.", Oidn::kHowToGet)};
  }
}

// `listed` gets its encoders, if it gives any.
Capability Ffmpeg(EncoderNames& listed) {
  constexpr const char* kRemedy =
      "Install ffmpeg: Debian's or Ubuntu's package, RPM Fusion's, or conda-forge's, which needs no root.";
  try {
    listed = ListedEncoders();
  } catch (const std::system_error& error) {
    return {"ffmpeg", WhyFfmpegDoesNotStart(error), kRemedy};
  }
  if (listed.empty()) return {"ffmpeg", "`ffmpeg -encoders` fails, or lists nothing", kRemedy};
  return {"ffmpeg", FfmpegVersion()};
}

void AddMovies(Capabilities& found) {
  EncoderNames listed;
  found.push_back(Ffmpeg(listed));
  const auto add = [&](std::string_view name, std::string_view encoder, std::string_view purpose) {
    if (listed.contains(encoder)) {
      found.push_back({std::string(name), fmt::format("{} by {}", purpose, encoder)});
    } else if (listed.empty()) {
      found.push_back({std::string(name), fmt::format("{} cannot be made without ffmpeg", purpose), "Install ffmpeg."});
    } else {
      const bool has_stand_in = name == "h264" && listed.contains(kOpenH264);
      found.push_back({std::string(name),
                       fmt::format("this ffmpeg has no {}{}", encoder,
                                   has_stand_in ? fmt::format("; {} stands in, for 8 bits only", kOpenH264) : ""),
                       kGetFullFfmpeg});
    }
  };
  for (const MovieCodec& codec : MovieCodecs()) add(codec.name, codec.encoder, "movies");
  add("aac", MovieCodecs().front().sound_encoder(), "sound in H.264 and HEVC movies");
}

}  // namespace

std::vector<Capability> ExamineInstallation() {
  Capabilities found = {Processor()};
  AddCodecs(found);
  AddModules(found);
  found.push_back(Font());
  found.push_back(Denoiser());
  AddMovies(found);
  return found;
}

std::string CapabilitiesJson(const std::vector<Capability>& capabilities) {
  Json checks = Json::object();
  for (const Capability& capability : capabilities) {
    checks[capability.name] = {{"ok", capability.is_present()},
                               {"detail", capability.detail},
                               {"remedy", capability.is_present() ? Json() : Json(capability.remedy)}};
  }
  return FormatJson({{"version", 1}, {"hdrgrade", HDRGRADE_VERSION}, {"checks", std::move(checks)}});
}

}  // namespace hdrgrade
