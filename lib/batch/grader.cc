#include "batch/grader.h"

#include "io/cube_file.h"
#include "ops/star.h"
#include "pipeline/chain.h"
#include "pipeline/metering.h"
#include "simd/targets.h"

namespace hdrgrade {
namespace {

// The display window of an image file. With a look, as light in its working space; without, the first channel as
// stored.
Grid LoadGrid(const std::string& path, const Look* look, int64_t max_pixels) {
  Frame frame(OpenImage(InputFile::Open(path), {.max_pixels = max_pixels}).source);
  frame.Hold();
  const ImageSpec& spec = frame.spec();
  const StageList scene = look != nullptr ? SceneChain(*look, spec, 1) : StageList();
  Grid grid(spec.display.width, spec.display.height, look != nullptr ? 3 : 1);
  ParallelFor(grid.height(), [&](int y) {
    Pixels pixels;
    ForEachRun(0, grid.width(), [&](int x, int count) {
      UnpackRepaired(spec, frame.planes(), spec.display.x + x, spec.display.y + y, count, pixels);
      scene(pixels);
      const std::array runs = {&pixels.r, &pixels.g, &pixels.b};
      for (int c = 0; c < grid.channels(); ++c) std::copy_n(runs[Size(c)]->data(), count, grid.Row(c, y) + x);
    });
  });
  return grid;
}

Grid LoadKernel(const Look& look, int64_t max_pixels) {
  const Bloom::Convolution& settings = look.bloom.convolution;
  const double span = settings.size * Bloom::kGridSide;
  if (settings.kernel == Bloom::kStar) return MakeStar(span, settings.blades, settings.rotation);
  Look plain;
  plain.working_space = look.working_space;
  Grid kernel = FitKernel(LoadGrid(settings.kernel, &plain, max_pixels), span, LuminanceWeights(look.working()));
  if (kernel.empty()) FailFile(settings.kernel, "holds no light");
  return kernel;
}

}  // namespace

Grader::Grader(Settings settings, int64_t max_pixels) : settings_(std::move(settings)), max_pixels_(max_pixels) {
  ApplySimdEnvironment();
  const Look& look = settings_.look;
  if (look.exposure.enabled && look.exposure.metering == Exposure::Metering::kMask) {
    assets_.mask = AsUsageError("exposure.mask", [&] { return LoadGrid(look.exposure.mask, nullptr, max_pixels); });
  }
  if (look.bloom.active() && look.bloom.method == Bloom::Method::kConvolution) {
    assets_.kernel = std::make_shared<ConvolutionKernel>(
        AsUsageError("bloom.convolution.kernel", [&] { return LoadKernel(look, max_pixels); }));
  }
  if (look.lut.active())
    assets_.lut = std::make_shared<CubeLut>(AsUsageError("lut.path", [&] { return ReadCubeFile(look.lut.path); }));
  if (look.tonemap.active() == Tonemap::Operator::kOcio) assets_.ocio = LoadOcioView(look.tonemap.ocio);
}

Grader Grader::ForMetering(Settings settings, int64_t max_pixels) {
  Look& look = settings.look;
  look.bloom.enabled = look.lut.enabled = look.tonemap.enabled = false;
  if (!look.exposure.meters()) {
    look.exposure.enabled = true;
    look.exposure.mode = Exposure::Mode::kHistogram;
  }
  return Grader(std::move(settings), max_pixels);
}

Input Grader::Open(const std::shared_ptr<const InputFile>& file) const {
  return OpenImage(file, {settings_.input.layer, settings_.input.color_space, look().fog.active(),
                          look().fog.depth_channel, max_pixels_});
}

std::optional<double> Grader::Meter(Frame& frame, bool hold) const {
  return MeteredEv100(MeterFrame(look(), assets_, frame, hold), look().exposure);
}

OutputEncoding Grader::EncodingFor(const OutputFormat& format) const {
  const OutputSettings& output = settings_.output;
  std::optional<PixelType> type;
  if (output.type != OutputSettings::Type::kAuto) type = static_cast<PixelType>(Int(output.type) - 1);
  OutputEncoding encoding = ResolveEncoding(format, type, output.color_space, look().working_space);
  encoding.color_space.transfer.white_nits = output.white_nits;
  return encoding;
}

OutputSpec Grader::SpecFor(const ImageSpec& input, const OutputFormat& format, View view) const {
  const OutputEncoding encoding = EncodingFor(format);
  const bool keep = settings_.output.alpha == OutputSettings::Alpha::kKeep && input.has_alpha() && view == View::kGrade;
  OutputSpec spec{
      input.display,       input.display, input.pixel_aspect, encoding.type, keep ? format.alpha : AlphaStorage::kNone,
      encoding.color_space};
  if (format.keeps_windows && view == View::kGrade) {
    const Window both = Union(input.data, input.display);
    spec.region = FillsDisplayWindow(look(), input, spec.alpha) ? both : input.data;
    // Windows that lie far apart would span a huge, empty picture.
    if (spec.region.longer_side() > kMaxSide || spec.region.area() > max_pixels_) spec.region = input.display;
  }
  return spec;
}

InputGuard Grader::Guard() const {
  InputGuard guard;
  for (const std::string& path : settings_.preset_files) guard.Add(path);
  Settings copy = settings_;
  const FieldTable table = copy.Describe();
  for (const Field& field : table.fields()) {
    const auto* path = std::get_if<field::Path>(&field.slot);
    if (path != nullptr && *path->value != path->reserved) guard.Add(*path->value);
  }
  return guard;
}

}  // namespace hdrgrade
