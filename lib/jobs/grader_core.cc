#include "jobs/grader_core.h"

#include "io/lut/lut_file.h"
#include "jobs/output_choice.h"
#include "ops/tone/lut.h"
#include "pipeline/chain.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "simd/targets.h"

namespace hdrgrade {

namespace {

// The first `channels` of an image file's display window: as light in a working space, or else as stored.
Grid LoadGrid(const std::string& path, int channels, const std::string& working_space, int64_t max_pixels) {
  Frame frame(OpenImage(InputFile::Open(path), {.max_pixels = max_pixels}).source);
  frame.Hold();
  const ImageSpec& spec = frame.spec();
  const StageList scene = working_space.empty() ? StageList() : SceneChain({working_space, {}}, {spec}, Phase::kScene);
  Grid grid(spec.display.width, spec.display.height, channels);
  RunWorkers(grid.height(), [&](Tasks& tasks) {
    RunReader reader(spec, scene);
    while (const auto y = tasks.Next()) {
      ForEachRun(0, grid.width(), [&](int x, int count) {
        const Pixels& pixels = reader.Read(frame.planes(), spec.display.x + x, spec.display.y + *y, count);
        for (int c = 0; c < channels; ++c) std::copy_n(pixels.channel(c).data(), count, grid.Row(c, *y) + x);
      });
    }
  });
  return grid;
}

}  // namespace

GraderCore::GraderCore(Settings settings, int64_t max_pixels, Phase last)
    : settings_(std::move(settings)), max_pixels_(max_pixels), last_(last) {
  ApplySimdEnvironment();
  const auto include_needs_of = [&](const Look& look) {
    needs_.Include(look.NeedsUpTo(last));
    needs_.measurements = needs_.measurements | look.needs().measurements;
  };
  std::optional<SettingsCursor> cursor;
  for (const int64_t frame : settings_.ExtremeFrames()) {
    (cursor ? *cursor : cursor.emplace(settings_)).MoveTo(frame);
    const Look& then = cursor->Linked().look;
    settings_.look.Include(then);
    include_needs_of(then);
  }
  look_ = settings_.look;
  const Loader loader{
      .working = NamedColorSpace(look_.working_space),
      .declared_output = DeclaredEncoding(settings_.output),
      .white_nits = settings_.output.white_nits,
      .first_channel = [&](const std::string& path) { return LoadGrid(path, 1, "", max_pixels); },
      .rgb = [&](const std::string& path) { return LoadGrid(path, 3, look_.working_space, max_pixels); },
      .lut = [&](const std::string& path, StripGreen green) { return ReadLutFile(path, green, max_pixels); },
      .note_read = [this](const std::string& path) { files_read_.push_back(path); }};
  look_.Load(loader, last);
  include_needs_of(look_);
}

Look GraderCore::LookAt(std::optional<int64_t> frame) const {
  return is_keyed() ? settings_.AtFrame(frame, look_).look : look_;
}

GraderCore GraderCore::ForMeasuring(Settings settings, int64_t max_pixels) {
  return {WithMetering(std::move(settings)), max_pixels, Phase::kExposure};
}

ReadOptions GraderCore::ReadOptionsFor(const Look& look) const {
  const InputSettings& input = settings_.input;
  return {input.layer, input.color_space, input.alpha, look.NeedsUpTo(last_).passes, max_pixels_};
}

Input GraderCore::Open(const std::shared_ptr<const InputFile>& file, std::optional<int64_t> frame) const {
  Input input = OpenImage(file, ReadOptionsFor(LookAt(frame)));
  AddWarnings(input, file->name(), input.warnings);
  return input;
}

void GraderCore::AddWarnings(const Input& input, std::string_view path, std::vector<std::string>& warnings) const {
  const OcioTransform* ocio = OcioInUse(look_);
  std::string warning = ocio != nullptr ? ocio->WarningAbout(input.source->spec.color_space.meaning, path) : "";
  if (!warning.empty()) warnings.push_back(std::move(warning));
  if (const std::string& about_lut = look_.get<Lut>().warning; !about_lut.empty()) warnings.push_back(about_lut);
}

void GraderCore::CheckFrameNumber(std::optional<int64_t> frame, std::vector<std::string>& warnings) const {
  if (is_keyed() && !frame) warnings.push_back(std::string("it ") + kFirstKeysWarning);
}

void GraderCore::ShareLightOf(const GraderCore& other) {
  if (settings_.look.SharesLightWith(other.settings_.look)) look_.TakeLightOf(other.look_);
}

ExposurePlan GraderCore::PlanFor(const std::vector<Item>& items, MeasurementSet also_needed,
                                 MeasurementSet extra) const {
  return {settings_,
          needs_.measurements | also_needed,
          extra,
          items,
          [this](const Item& item, const std::shared_ptr<const InputFile>& file, MeasurementSet wanted) {
            const Look look = LookAt(item.number_in_name());
            ReadOptions options = ReadOptionsFor(look);
            options.passes = look.NeedsUpTo(Phase::kExposure).passes;
            Frame frame(OpenImage(file, options).source);
            return MeasureFrame(look, frame, false, wanted);
          },
          max_pixels_};
}

InputGuard GraderCore::Guard(InputGuard guard) const {
  for (const std::string& path : settings_.preset_files) guard.Add(path);
  for (const std::string& path : files_read_) guard.Add(path);
  Settings copy = settings_;
  const FieldTable table = copy.Describe();
  for (const Field& field : table.fields()) {
    const auto* path = std::get_if<field::Path>(&field.slot);
    if (path != nullptr && *path->value != path->reserved) guard.Add(*path->value);
  }
  return guard;
}

}  // namespace hdrgrade
