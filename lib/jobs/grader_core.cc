#include "jobs/grader_core.h"

#include "io/lut/lut_file.h"
#include "jobs/output_choice.h"
#include "ops/finish/stored_light.h"
#include "pipeline/measure.h"
#include "preset/idle_keys.h"
#include "preset/listings.h"
#include "sequence/frame_paths.h"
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

std::shared_ptr<const LutFile> LoadLut(const std::string& path, const FileStamp& stamp, StripGreen green,
                                       int64_t max_pixels, Cache* cache) {
  using Shared = std::shared_ptr<const LutFile>;
  const Key key = Key().With(path).With(stamp).With(green);
  if (const auto known = cache != nullptr && stamp.is_file() ? cache->Find<Shared>(key) : std::nullopt) return *known;
  Shared lut = std::make_shared<const LutFile>(ReadLutFile(path, green, max_pixels));
  const auto* cube = std::get_if<CubeLut>(lut.get());
  if (cache != nullptr && cube != nullptr)
    cache->Put(key, lut, (cube->cube.entries.size() + cube->shaper.entries.size()) * sizeof(float));
  return lut;
}

[[noreturn]] void FailWithoutNumber(const std::string& path) {
  FailFile(path, "has a place for a frame number, but the frame's name has none");
}

}  // namespace

GraderCore::GraderCore(Settings settings, int64_t max_pixels, Purpose purpose, Cache* luts, const GraderCore* earlier)
    : settings_(std::move(settings)), max_pixels_(max_pixels), purpose_(purpose) {
  ApplySimdEnvironment();
  const auto include_needs_of = [&](const Look& look) {
    needs_.Include(look.needs(purpose));
    needs_.measurements = needs_.measurements | look.needs().measurements;
  };
  look_ = settings_.look;
  settings_.ForEachExtreme([&](const Look& then) {
    look_.Include(then);
    include_needs_of(then);
  });
  settings_.look = look_;
  if (earlier != nullptr && LoadsAs(*earlier)) {
    look_.TakeFilesOf(earlier->look_);
    loaded_files_ = earlier->loaded_files_;
  } else {
    LoadFiles(luts);
  }
  include_needs_of(look_);
  measured_files_ = look_.needs(Purpose::kMeasure).files;
}

GraderCore GraderCore::After(const GraderCore* earlier, Settings settings, int64_t max_pixels, Cache* luts) {
  return {std::move(settings), max_pixels, Purpose::kGrade, luts, earlier};
}

bool GraderCore::LoadsAs(const GraderCore& other) const {
  return AreUnchanged(other.loaded_files_) &&
         std::ranges::equal(settings_.look.Steps(), other.settings_.look.Steps(), {}, &Step::name, &Step::name) &&
         FixedValues(settings_) == FixedValues(other.settings_);
}

void GraderCore::LoadFiles(Cache* luts) {
  const auto noted = [this](const std::string& path) {
    return loaded_files_.try_emplace(path, FileStamp::Of(path)).first->first;
  };
  const Loader loader{
      .working = NamedColorSpace(look_.working_space),
      .declared_output = DeclaredEncoding(settings_.output),
      .white_nits = settings_.output.white_nits,
      .first_channel = [&](const std::string& path) { return LoadGrid(noted(path), 1, std::nullopt, max_pixels_); },
      .rgb = [&](const std::string& path) { return LoadGrid(noted(path), 3, look_.working(), max_pixels_); },
      .lut = [&](const std::string& path,
                 StripGreen green) { return LoadLut(path, loaded_files_.at(noted(path)), green, max_pixels_, luts); },
      .picture = [&](const std::string& path) { return OpenPicture(noted(path)); },
      .varies = VariesByFrame,
      .note_read = noted};
  look_.Load(loader, purpose_);
}

Look GraderCore::LookAt(std::optional<int64_t> frame) const {
  return is_keyed() ? settings_.AtFrame(frame, look_).look : look_;
}

GraderCore GraderCore::ForMeasuring(Settings settings, int64_t max_pixels) {
  return {WithMetering(std::move(settings)), max_pixels, Purpose::kMeasure, nullptr};
}

OpenedPicture GraderCore::OpenPicture(const std::string& path) const {
  Input input = OpenImage(InputFile::Open(path), {.max_pixels = max_pixels_});
  return {std::move(input.source), std::move(input.warnings)};
}

Look GraderCore::ForFrame(Look look, const Item& item, const ImageSpec& input) const {
  look.LoadFrame({input, item.path, [&](const std::string& path) {
                    const std::optional<std::string> own = PathForFrame(path, item);
                    if (!own) FailWithoutNumber(path);
                    return OpenPicture(*own);
                  }});
  return look;
}

std::vector<std::string> GraderCore::FilesWith(const Item& item) const { return WithPassFiles(needs_.files, item); }

std::vector<std::string> GraderCore::AllFilesOf(const Item& item, const Needs& needs, bool keeps_layers) const {
  std::vector<std::string> paths = WithPassFiles(needs.files, item);
  paths.insert(paths.begin(), item.path);
  const bool has_cryptomatte =
      std::ranges::count(needs.passes, PassRequest::Role::kCryptomatte, &PassRequest::role) > 0;
  for (size_t i = 0, images = paths.size(); i < images && (keeps_layers || has_cryptomatte); ++i)
    std::ranges::copy(ManifestFilesOf(paths[i]), std::back_inserter(paths));
  return paths;
}

std::vector<std::string> GraderCore::WithPassFiles(std::vector<std::string> paths, const Item& item) const {
  for (const PassEntry& entry : settings_.input.passes) {
    if (entry.active()) paths.push_back(entry.path);
  }
  std::ranges::sort(paths);
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
  for (std::string& path : paths) path = PathForFrame(path, item).value_or(path);
  return paths;
}

void GraderCore::CheckFrameFiles() const {
  std::vector<std::string> paths = needs_.files;
  for (const PassEntry& entry : settings_.input.passes) {
    if (entry.active() && !entry.optional) paths.push_back(entry.path);
  }
  for (const std::string& path : paths) {
    if (!VariesByFrame(path)) DescribeImage(*InputFile::Open(path), max_pixels_);
  }
}

Fingerprint GraderCore::FingerprintOf(const InputFile& file, const Item& item) const {
  Fingerprint fingerprint = Fingerprint::Of(file);
  for (const PassEntry& entry : settings_.input.passes) {
    if (entry.active()) fingerprint.Include(entry.name, PathForFrame(entry.path, item).value_or(""));
  }
  for (const std::string& path : measured_files_) fingerprint.Include("", PathForFrame(path, item).value_or(""));
  return fingerprint;
}

ReadOptions GraderCore::ReadOptionsFor(const Look& look, const Item& item) const {
  ReadOptions options = ReadOptionsOf(settings_.input, item, max_pixels_);
  options.passes = look.needs(purpose_).passes;
  return options;
}

ReadOptions ReadOptionsOf(const InputSettings& input, const Item& item, int64_t max_pixels) {
  ReadOptions options{input.layer, input.color_space, input.alpha, {}, max_pixels};
  for (const PassEntry& entry : input.passes) {
    if (!entry.active()) continue;
    if (const auto path = PathForFrame(entry.path, item)) {
      options.pass_files.push_back({entry.name, *path, entry.optional});
    } else if (!entry.optional) {
      FailWithoutNumber(fmt::format("{}: passes.{}.path: {}", item.path, entry.name, entry.path));
    }
  }
  return options;
}

Input GraderCore::Open(const std::shared_ptr<const InputFile>& file, const Item& item,
                       std::optional<int64_t> frame) const {
  Input input = OpenImage(file, ReadOptionsFor(LookAt(frame), item));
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

ExposurePlan GraderCore::PlanFor(const std::vector<Item>& items, const ItemRange& range, MeasurementSet also_needed,
                                 MeasurementSet extra, const std::shared_ptr<Cache>& cache) const {
  return {settings_,
          needs_.measurements | also_needed,
          extra,
          items,
          range,
          [this, &items, cache](size_t item, const std::shared_ptr<const InputFile>& file, MeasurementSet wanted) {
            const Look look = LookAt(items[item].number_in_name());
            ReadOptions options = ReadOptionsFor(look, items[item]);
            options.passes = look.needs(Purpose::kMeasure).passes;
            Frame frame(OpenImage(file, options).source, FrameUseOf(item, options, cache));
            return MeasureFrame(ForFrame(look, items[item], frame.spec()), frame, false, wanted);
          },
          [this, &items](size_t item, const InputFile& file) { return FingerprintOf(file, items[item]); },
          max_pixels_};
}

InputGuard GraderCore::Guard(std::span<const Item> items, InputGuard guard) const {
  for (const std::string& path : settings_.preset_files) guard.Add(path);
  for (const auto& [path, stamp] : loaded_files_) guard.Add(path);
  Settings copy = settings_;
  const FieldTable table = copy.Describe();
  for (const Field& field : table.fields()) {
    const auto* path = std::get_if<field::Path>(&field.slot);
    if (path == nullptr || *path->value == path->reserved) continue;
    if (!path->is_per_frame) {
      guard.Add(*path->value);
    } else if (!VariesByFrame(*path->value)) {
      guard.AddImage(*path->value);
    } else {
      for (const Item& item : items) guard.AddImage(PathForFrame(*path->value, item).value_or(""));
    }
  }
  return guard;
}

}  // namespace hdrgrade
