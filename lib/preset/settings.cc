#include "preset/settings.h"

#include <fmt/core.h>

#include <set>

#include "base/fail.h"
#include "base/json.h"
#include "base/timecode.h"
#include "ops/finish/background.h"
#include "ops/finish/dither.h"
#include "ops/scene/exposure.h"
#include "preset/values.h"

namespace hdrgrade {
namespace {

constexpr field::Form kTimecodeForm{
    R"(auto, none or "HH:MM:SS:FF")", "^(auto|none|[0-9]+(:[0-9]+){3})$",
    [](std::string_view text) { return IsTimecodeSetting(text, TimecodeRate(Exposure::kFrameRates.max)); }};

void DescribeMovie(MovieOptions& movie, double fps, FieldTable& table) {
  table.Section("output.movie");
  table.Add("codec", field::OneOf(&movie.codec, {kAuto, "h264", "hevc", "prores", "dnxhr"}),
            "With auto: prores in .mov, else hevc for PQ and HLG, else h264.");
  table.Add("crf", field::Number{&movie.crf, {0, 51}}, "For h264 and hevc. Lower is better, and larger.").Fixed();
  table.Add("audio", field::Path{&movie.audio, {}}, "A sound file, which is cut or padded to the movie's length.");
  table.Add("timecode", field::Text{&movie.timecode, &kTimecodeForm},
            "That of the sequence's first frame. With auto, the frame number as a count from zero.");
  table.Add("missing", field::OneOf(&movie.missing, {"hold", "black", "fail"}),
            "What stands in for a frame that is absent, unreadable or of another size.");
  const int rate = TimecodeRate(fps);
  table.Require(IsTimecodeSetting(movie.timecode, rate), "timecode",
                fmt::format("fewer than {} frames after the seconds, since exposure.fps is {:g}", rate, fps));
}

}  // namespace

FieldTable Settings::Describe() {
  using field::OneOf;
  FieldTable table;
  table.Add("description", field::Text{&description}, "One line that says what the preset is for.");
  table
      .Add("working_space", OneOf(&look.working_space, {"lin_rec709", "lin_p3d65", "lin_rec2020", "acescg"}),
           "The primaries that the grade works in.")
      .Shapes(MeasurementSet::All());

  table.Section("input");
  table.Add("layer", field::Text{&input.layer}, "The layer, part, view or channel to grade.")
      .Shapes(MeasurementSet::All());
  table
      .Add("color_space",
           OneOf(&input.color_space, {kAuto, "lin_rec709", "lin_p3d65", "lin_rec2020", "acescg", "aces2065_1", "srgb",
                                      "display_p3", "rec709", "rec2100_pq", "rec2100_hlg", "acescct", "cineon"}),
           "What the stored values mean. Overrides the file's tags.")
      .Shapes(MeasurementSet::All());
  table
      .Add("alpha", OneOf(&input.alpha, {kAuto, "premultiplied", "straight", "ignore"}),
           "How the colour relates to alpha, if not as the format defines it; or that alpha is of no use.")
      .Shapes(MeasurementSet::All());
  table.Add("non_finite", OneOf(&input.non_finite, {"repair", "fail"}), "What to do with NaN and infinity.");

  look.Describe(table);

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
  DescribeMovie(output.movie, look.get<Exposure>().fps, table);
  return table;
}

Settings Settings::AtFrame(std::optional<int64_t> frame, const Look& loaded) const {
  Settings fixed{description, input, loaded, output, {}, preset_files, warnings};
  if (keyframes.empty()) return fixed;
  const FieldTable table = fixed.Describe();
  for (const Field& field : table.fields()) {
    if (const auto keyed = keyframes.find(field.key); keyed != keyframes.end())
      keyed->second.SetField(field, frame, look.working());
  }
  fixed.look.Link();
  if (const FieldTable now = fixed.Describe(); !now.conflicts().empty()) {
    const FieldTable::Conflict& conflict = now.conflicts().front();
    FailUsage("keyframes: {} is {}{}, expected {}", conflict.key, FormatJsonLine(ValueOf(*now.Find(conflict.key))),
              frame ? fmt::format(" at frame {}", *frame) : "", conflict.expected);
  }
  return fixed;
}

std::vector<int64_t> Settings::KeyedFrames() const {
  std::set<int64_t> frames;
  for (const auto& [key, keyed] : keyframes) std::ranges::copy(keyed.Frames(), std::inserter(frames, frames.end()));
  return {frames.begin(), frames.end()};
}

}  // namespace hdrgrade
