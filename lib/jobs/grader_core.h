// What the command line and the library both run on.
#pragma once

#include <map>
#include <memory>

#include "base/file_stamp.h"
#include "io/reader.h"
#include "pipeline/frame.h"
#include "preset/settings.h"
#include "sequence/exposure_plan.h"
#include "sequence/outputs.h"

namespace hdrgrade {

// Settings that are ready to run: the files that they name are loaded and checked. The command, or the library's
// Grader, owns one for each output, and it outlives the jobs that use it. Safe from several threads.
class GraderCore {
 public:
  // Throws a usage error for a bad mask, kernel, LUT or OpenColorIO config. Graders that are given one cache share the
  // LUTs that they have in common.
  explicit GraderCore(Settings settings, int64_t max_pixels = kDefaultMaxPixels, Cache* luts = nullptr)
      : GraderCore(std::move(settings), max_pixels, Purpose::kGrade, luts) {}
  // The same, but it takes the files that `earlier` has loaded if they have not changed, and if the two differ only in
  // values that no operator loads with.
  static GraderCore After(const GraderCore* earlier, Settings settings, int64_t max_pixels, Cache* luts);
  // For measuring alone. Settings that do not meter are metered by histogram.
  static GraderCore ForMeasuring(Settings settings, int64_t max_pixels);

  const Settings& settings() const { return settings_; }
  // With keyframes, these two hold every operator that is active in any frame, and only LookAt has a frame's values.
  const Look& look() const { return look_; }
  const Needs& needs() const { return needs_; }
  bool is_keyed() const { return !settings_.keyframes.empty(); }
  // Without a frame, at the first keys. Throws as Settings::AtFrame does.
  Look LookAt(std::optional<int64_t> frame) const;
  int64_t max_pixels() const { return max_pixels_; }
  bool fails_on_non_finite() const { return settings_.input.non_finite == InputSettings::NonFinite::kFail; }

  // Each frame asks for the passes that its own look needs. Throws as ReadOptionsOf does.
  ReadOptions ReadOptionsFor(const Look& look, const Item& item) const;
  // With the keyed values of `frame`, or else of its own number.
  Input Open(const std::shared_ptr<const InputFile>& file, const Item& item, std::optional<int64_t> frame) const;
  Input Open(const std::shared_ptr<const InputFile>& file, const Item& item) const {
    return Open(file, item, item.number_in_name());
  }
  // Makes `look` that of this open frame. See Look::LoadFrame.
  Look ForFrame(Look look, const Item& item, const ImageSpec& input) const;
  Look ForFrame(const Item& item, const ImageSpec& input) const {
    return ForFrame(LookAt(item.number_in_name()), item, input);
  }
  // The pass files, plates and overlays that are read with a frame.
  std::vector<std::string> FilesWith(const Item& item) const;
  // For steps with these needs: the frame's own file, then those files, and the Cryptomatte manifests that are read.
  std::vector<std::string> AllFilesOf(const Item& item, const Needs& needs, bool keeps_layers) const;
  // Those that were read once for all frames, as they were then. Presets are not among them.
  const std::map<std::string, FileStamp>& loaded_files() const { return loaded_files_; }
  // Throws a file error if a file that is read with every frame is no picture.
  void CheckFrameFiles() const;
  // What a track knows a frame by: its file, and the others that have a say in what is measured.
  Fingerprint FingerprintOf(const InputFile& file, const Item& item) const;
  // Warns if there are keyframes, and no frame number to look them up by.
  void CheckFrameNumber(std::optional<int64_t> frame, std::vector<std::string>& warnings) const;
  // Adds the warnings that only this look has for an input, which Open does itself.
  void AddWarnings(const Input& input, std::string_view path, std::vector<std::string>& warnings) const;
  // The plan refers to this object and to the items. It shares its measurements through the cache, if there is one.
  ExposurePlan PlanFor(const std::vector<Item>& items, const ItemRange& range, MeasurementSet also_needed,
                       MeasurementSet extra, const std::shared_ptr<Cache>& cache = nullptr) const;

  // Adds the presets, the files that were read for them, and those that are read with these items.
  InputGuard Guard(std::span<const Item> items = {}, InputGuard guard = {}) const;

 private:
  GraderCore(Settings settings, int64_t max_pixels, Purpose purpose, Cache* luts, const GraderCore* earlier = nullptr);

  void LoadFiles(Cache* luts);
  bool LoadsAs(const GraderCore& other) const;

  OpenedPicture OpenPicture(const std::string& path) const;
  std::vector<std::string> WithPassFiles(std::vector<std::string> paths, const Item& item) const;

  Settings settings_;
  int64_t max_pixels_;
  Purpose purpose_;
  Look look_;
  Needs needs_;
  std::vector<std::string> measured_files_;  // As Needs::files.
  std::map<std::string, FileStamp> loaded_files_;
};

inline constexpr const char* kFirstKeysWarning = "has no frame number, so each keyed value is that of its first key";

// With no passes asked for. Throws a file error if a pass file has no name for this item.
ReadOptions ReadOptionsOf(const InputSettings& input, const Item& item, int64_t max_pixels);

// For an item of a job. Without a cache, the job has only one output.
inline Frame::Use FrameUseOf(size_t item, const ReadOptions& options, const std::shared_ptr<Cache>& cache,
                             Progress progress = nullptr) {
  return {cache, Key().With(item).With(options.PictureChoice()), !cache, std::move(progress)};
}

inline FrameContext ContextOf(const Input& input, const Item& item) {
  return {input.source->spec, item.number_in_name(), input.metadata, item.path};
}

}  // namespace hdrgrade
