#include "jobs/grader_core.h"

#include "io/lut/lut_file.h"
#include "jobs/output_choice.h"
#include "ops/finish/stored_light.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "simd/targets.h"

namespace hdrgrade {

namespace {

// The first `channels` of an image file's display window: as light in a working space, or else as stored.
Grid LoadGrid(const std::string& path, int channels, const std::optional<Primaries>& working, int64_t max_pixels) {
  Frame frame(OpenImage(InputFile::Open(path), {.max_pixels = max_pixels}).source);
  frame.Hold();
  const ImageSpec& spec = frame.spec();
  Grid grid(spec.display.width, spec.display.height, channels);
  const StageList decoding = working ? LightFromStored(spec, *working) : StageList();
  WholeFrame{spec, frame.planes(), decoding, {}, spec.display.From(spec.display)}.Walk([&] {
    return [&](Pixels& run) {
      for (int c = 0; c < channels; ++c) std::copy_n(run.channel(c).data(), run.count, grid.Row(c, run.y) + run.x);
    };
  });
  return grid;
}

}  // namespace

GraderCore::GraderCore(Settings settings, int64_t max_pixels, Phase last)
    : settings_(std::move(settings)), max_pixels_(max_pixels), last_(last) {
  ApplySimdEnvironment();
  const auto include_needs_of = [&](const Look& look) {
    needs_.Include(look.needs(last));
    needs_.measurements = needs_.measurements | look.needs().measurements;
  };
  look_ = settings_.look;
  settings_.ForEachExtreme([&](const Look& then) {
    look_.Include(then);
    include_needs_of(then);
  });
  settings_.look = look_;
  const Loader loader{
      .working = NamedColorSpace(look_.working_space),
      .declared_output = DeclaredEncoding(settings_.output),
      .white_nits = settings_.output.white_nits,
      .first_channel = [&](const std::string& path) { return LoadGrid(path, 1, std::nullopt, max_pixels); },
      .rgb = [&](const std::string& path) { return LoadGrid(path, 3, look_.working(), max_pixels); },
      .lut = [&](const std::string& path, StripGreen green) { return ReadLutFile(path, green, max_pixels); },
      .picture = nullptr,
      .varies = nullptr,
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
  return {input.layer, input.color_space, input.alpha, look.needs(last_).passes, max_pixels_};
}

Input GraderCore::Open(const std::shared_ptr<const InputFile>& file, std::optional<int64_t> frame) const {
  Input input = OpenImage(file, ReadOptionsFor(LookAt(frame)));
  AddWarnings(input, file->name(), input.warnings);
  return input;
}

void GraderCore::AddWarnings(const Input& input, std::string_view path, std::vector<std::string>& warnings) const {
  look_.Warn(
      {.topic = Review::Topic::kInput, .warnings = warnings, .space = input.source->spec.color_space, .path = path});
}

void GraderCore::CheckFrameNumber(std::optional<int64_t> frame, std::vector<std::string>& warnings) const {
  if (is_keyed() && !frame) warnings.push_back(std::string("it ") + kFirstKeysWarning);
}

ExposurePlan GraderCore::PlanFor(const std::vector<Item>& items, MeasurementSet also_needed, MeasurementSet extra,
                                 const std::shared_ptr<Cache>& cache) const {
  return {settings_,
          needs_.measurements | also_needed,
          extra,
          items,
          [this, &items, cache](size_t item, const std::shared_ptr<const InputFile>& file, MeasurementSet wanted) {
            const Look look = LookAt(items[item].number_in_name());
            ReadOptions options = ReadOptionsFor(look);
            options.passes = look.needs(Phase::kExposure).passes;
            Frame frame(OpenImage(file, options).source, FrameUseOf(item, options, cache));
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
