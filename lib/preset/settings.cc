#include "preset/settings.h"

#include <set>

#include "base/fail.h"
#include "base/json.h"
#include "base/timecode.h"
#include "ops/finish/background.h"
#include "ops/finish/burn_in.h"
#include "ops/finish/caption.h"
#include "ops/finish/dither.h"
#include "ops/finish/sharpen.h"
#include "ops/scene/exposure.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

constexpr field::Form kTimecodeForm{R"(auto, none, "HH:MM:SS:FF", or "HH:MM:SS;FF" for drop-frame)",
                                    "^(auto|none|[0-9]+([:;][0-9]+){3})$", [](std::string_view text) {
                                      std::string plain(text);
                                      std::ranges::replace(plain, ';', ':');
                                      return IsTimecodeSetting(plain, Exposure::kFrameRates.max);
                                    }};

void DescribeMovie(MovieOptions& movie, std::vector<std::string>& slate, const Exposure& exposure, FieldTable& table) {
  constexpr size_t kMostSlateLines = 32;
  table.Section("output.movie");
  table.Add("codec", field::OneOf(&movie.codec, {kAuto, "h264", "hevc", "prores", "dnxhr"}),
            "With auto: prores in .mov, else hevc for PQ and HLG, else h264.");
  table.Add("crf", field::Number{&movie.crf, {0, 51}}, "For h264 and hevc. Lower is better, and larger.").Fixed();
  table.Add("audio", field::Path{&movie.audio, {}}, "A sound file, which is cut or padded to the movie's length.");
  table
      .Add("audio_start", field::OptionalNumber{&movie.audio_start, kFrameRange},
           "The frame at which the sound starts. If it is not set, the movie's first.")
      .Fixed();
  table
      .Add("timecode", field::Text{&movie.timecode, &kTimecodeForm},
           "That of the sequence's first frame; with a ; before the frames it is drop-frame. With auto, the header's, "
           "or else the frame number as a count from zero.")
      .Indirect();
  table.Add("missing", field::OneOf(&movie.missing, {"hold", "black", "fail"}),
            "What stands in for a frame that is absent, unreadable or of another size.");
  table.Add(
      "slate", field::Texts{&slate, &kCaptionForm},
      "Shown beside a thumbnail of the middle frame, for one frame before the movie. The names in braces stand for "
      "the first frame's values.");
  table.Require([&slate] { return slate.size() <= kMostSlateLines; }, "slate",
                fmt::format("at most {} lines", kMostSlateLines));
  table.Require([&movie] { return !movie.audio_start || *movie.audio_start == std::floor(*movie.audio_start); },
                "audio_start", "a whole number");
  table.ActIf(
      {"audio_start"}, [&movie] { return !movie.audio.empty(); }, "output.movie.audio names a sound");
  table.ActIf(
      {"crf"}, [&movie] { return movie.codec != "prores" && movie.codec != "dnxhr"; },
      "output.movie.codec is h264 or hevc");
  // A header's rate is checked once it is known.
  table.Require([&] { return exposure.takes_header_rate() || IsTimecodeSetting(movie.timecode, exposure.fps); },
                "timecode", ExpectedTimecode(movie.timecode, exposure.fps, "exposure.fps"));
}

Settings ConstantCopy(const Settings& of, const Look& look) {
  return {of.description, of.input, look, of.output, {}, of.preset_files, of.warnings, of.given};
}

// With no format known, every key counts.
void GateByFormat(const OutputSettings& output, FieldTable& table) {
  const auto is = [&output](const std::vector<std::string_view>& formats) {
    return [&output, formats] { return output.format.empty() || std::ranges::count(formats, output.format) > 0; };
  };
  table.ActIf({"jpeg_quality"}, is({"jpeg", "webp"}), "the output is a JPEG or WebP");
  table.ActIf({"gain_map", "gain_map_peak"}, is({"jpeg"}), "the output is a JPEG");
  table.ActIf({"avif_quality"}, is({"avif"}), "the output is an AVIF");
  table.ActIf({"png_compression"}, is({"png"}), "the output is a PNG");
  table.ActIf({"exr_compression", "layers"}, is({"openexr"}), "the output is an EXR");
  table.ActIf({"tiff_compression"}, is({"tiff"}), "the output is a TIFF");
  table.ActIf({"movie.codec", "movie.crf", "movie.audio", "movie.audio_start", "movie.missing", "movie.slate"},
              is({"mov", "mp4", "matroska"}), "the output is a movie");
}

}  // namespace

void PassEntry::Describe(FieldTable& table) {
  table.Add("enabled", field::Flag{&enabled}, "False switches the entry off and keeps its settings.");
  table.RestActIf([this] { return enabled; }, table.FullKey("enabled") + " is true");
  table.Add("path", field::Path{&path, {}, true}, "The file. It may hold a frame pattern or {stem}.");
  table.RestActIf([this] { return !path.empty(); }, table.FullKey("path") + " names a file");
  table.Add("optional", field::Flag{&optional}, "A frame that has no such file goes without, and does not fail.");
}

FieldTable Settings::Describe() {
  using field::OneOf;
  FieldTable table;
  table.Add("description", field::Text{&description}, "One line that says what the preset is for.").Indirect();
  table
      .Add("working_space", OneOf(&look.working_space, {"lin_rec709", "lin_p3d65", "lin_rec2020", "acescg"}),
           "The primaries that the grade works in.")
      .Affects(MeasurementSet::All());

  table.Section("input");
  table.Add("layer", field::Text{&input.layer}, "The layer, part, view or channel to grade.")
      .Affects(MeasurementSet::All());
  table
      .Add("color_space",
           OneOf(&input.color_space,
                 {kAuto, "lin_rec709", "lin_p3d65", "lin_rec2020", "acescg", "aces2065_1", "srgb", "display_p3",
                  "rec709", "rec2100_pq", "rec2100_hlg", "acescct", "cineon", "adobe_rgb"}),
           "What the stored values mean. Overrides the file's tags.")
      .Affects(MeasurementSet::All());
  table
      .Add("alpha", OneOf(&input.alpha, {kAuto, "premultiplied", "straight", "ignore"}),
           "How the colour relates to alpha, if not as the format defines it; or that alpha is of no use.")
      .Affects(MeasurementSet::All());
  table.Add("non_finite", OneOf(&input.non_finite, {"repair", "fail"}), "What to do with NaN and infinity.").Indirect();

  look.Describe(table);
  table.AddList(
      "passes", input.passes,
      "Files whose layers join each frame's. A file's unnamed channels become the layer with its entry's name.");

  table.Section("output");
  using enum PixelType;
  table.Add("type",
            field::Among(&output.type, {{kAuto, std::nullopt},
                                        {"uint8", kUint8},
                                        {"uint10", kUint10},
                                        {"uint12", kUint12},
                                        {"uint16", kUint16},
                                        {"half", kHalf},
                                        {"float", kFloat}}),
            "How samples are stored. Of pictures, only DPX and AVIF have 10 bits, and only DPX 12.");
  table.Add("color_space", field::OutputSpace(&output.color_space),
            "The primaries and encoding. If it is not linear, it only declares what OpenColorIO produces, or a LUT "
            "with no lut.color_space.");
  table.Add("alpha", OneOf(&output.alpha, {"keep", "flatten"}),
            "Whether alpha is written, where the format can hold it.");
  table.Add("layers", OneOf(&output.layers, {"none", "keep"}),
            "With keep, an EXR output has the input's other layers too, bit for bit.");
  table.Add("background", field::Rgb{&look.get<Background>().color},
            "What shows through when flattening, and what pads a picture without alpha, as display light.");
  table.Add("dither", field::Flag{&look.get<Dither>().enabled}, "Hides banding in integer output.");
  table.Add("white_nits", field::Number{&output.white_nits, {1, 10000}}, "The luminance of 1.0 in PQ and HLG output.")
      .Fixed();
  output.framing.Describe(table);
  table.Add("sharpen", field::Number{&look.get<Sharpen>().amount, {0, 2}},
            "Crisps edges after the resize, without halos. 0.4 suits the web.");
  table
      .Add("jpeg_quality", field::Integer{&output.codec.jpeg_quality, {1, 100}},
           "For JPEG, with full-size chroma from 90 up, and WebP, which is lossless at 100.")
      .Fixed();
  table.Add("gain_map", field::Flag{&output.gain_map},
            "Makes a JPEG Ultra HDR, with brighter highlights where a screen can show them.");
  table
      .Add("gain_map_peak", field::Number{&output.gain_map_peak, {1.1, 49}}, "The most that the gain map brightens by.")
      .Fixed();
  table.Add("avif_quality", field::Integer{&output.codec.avif_quality, {1, 100}}, "For AVIF.").Fixed();
  table.Add("png_compression", OneOf(&output.codec.png_compression, {"fast", "small"}), "Speed, or file size.");
  table.Add("exr_compression",
            OneOf(&output.codec.exr_compression,
                  {"zip", "none", "rle", "zips", "piz", "pxr24", "b44", "b44a", "dwaa", "dwab"}),
            "OpenEXR's codec.");
  table.Add("tiff_compression", OneOf(&output.codec.tiff_compression, {"zip", "lzw", "none"}),
            "TIFF's codec. All are lossless; lzw is for old readers, and can make a noisy picture larger.");
  table.ActIf(
      {"gain_map_peak"}, [this] { return output.gain_map; }, "output.gain_map is true");
  GateByFormat(output, table);
  DescribeMovie(output.movie, look.get<BurnIn>().slate, look.get<Exposure>(), table);
  return table;
}

Settings Settings::AtFrame(std::optional<int64_t> frame, const Look& loaded) const {
  if (keyframes.empty()) return ConstantCopy(*this, loaded);
  SettingsCursor cursor(*this, loaded);
  cursor.MoveTo(frame);
  return cursor.settings();
}

std::vector<int64_t> Settings::KeyedFrames() const {
  std::set<int64_t> frames;
  for (const auto& [key, keyed] : keyframes) std::ranges::copy(keyed.Frames(), std::inserter(frames, frames.end()));
  return {frames.begin(), frames.end()};
}

std::vector<int64_t> Settings::ExtremeFrames() const {
  std::set<int64_t> frames;
  for (const auto& [key, keyed] : keyframes)
    std::ranges::copy(keyed.ExtremeFrames(), std::inserter(frames, frames.end()));
  return {frames.begin(), frames.end()};
}

void Settings::ForEachExtreme(const std::function<void(const Look&)>& visit) const {
  if (keyframes.empty()) return;
  SettingsCursor cursor(*this);
  for (const int64_t frame : ExtremeFrames()) {
    cursor.MoveTo(frame);
    visit(cursor.settings().look);
  }
}

void FailRule(const FieldTable& table, const FieldTable::Rule& rule, std::string_view source, std::string_view when) {
  FailUsage("{}: {} is {}{}, expected {}", source, rule.key, FormatJsonLine(ValueOf(*table.Find(rule.key))), when,
            rule.expected);
}

SettingsCursor::SettingsCursor(const Settings& settings, const Look& look)
    : now_(ConstantCopy(settings, look)), table_(now_.Describe()) {
  for (const Field& field : table_.fields()) {
    if (const auto keyed = settings.keyframes.find(field.key); keyed != settings.keyframes.end())
      keyed_.emplace_back(&field, &keyed->second);
  }
}

void SettingsCursor::MoveTo(std::optional<int64_t> frame) {
  const Primaries working = now_.look.working();
  for (const auto& [field, keys] : keyed_) keys->SetField(*field, frame, working);
  if (const FieldTable::Rule* rule = table_.BrokenRule())
    FailRule(table_, *rule, "keyframes", frame ? fmt::format(" at frame {}", *frame) : "");
}

}  // namespace hdrgrade
