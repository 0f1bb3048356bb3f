#include "jobs/tune/page_picture.h"

#include "jobs/page/scope_sink.h"
#include "jobs/page/scopes.h"
#include "pipeline/proxy.h"

namespace hdrgrade {
namespace {

constexpr const char* kBrowserSpace = "srgb";

bool SuitsBrowser(const ColorSpace& space) {
  using enum Transfer::Curve;
  return !space.transfer.is_linear() && space.transfer.curve != kPq && space.transfer.curve != kHlg;
}

std::string SpaceWarning(std::string_view name) {
  return fmt::format("the output is in {}; this page shows the grade in sRGB", name);
}

std::string ScopeOf(const Grid& samples, PictureRequest::Scope scope) {
  using enum PictureRequest::Scope;
  if (scope == kHistogram) return Histogram(samples, Plot::Layout::kBare);
  if (scope == kWaveform) return Waveform(samples, Plot::Layout::kBare);
  return scope == kVectorscope ? Vectorscope(samples) : "";
}

}  // namespace

Settings ForBrowser(Settings settings) {
  OutputSettings& output = settings.output;
  output.type = PixelType::kUint8;
  output.gain_map = false;
  if (output.color_space != kAuto && !SuitsBrowser(NamedColorSpace(output.color_space)))
    settings.warnings.push_back(SpaceWarning(std::exchange(output.color_space, kBrowserSpace)));
  return settings;
}

PagePicture::PagePicture(const Look& look, OutputSettings output, const FrameContext& full, bool may_be_jpeg,
                         bool is_opaque, int64_t max_pixels)
    : display_(full.input.display),
      keeps_holes_(!is_opaque && output.alpha == OutputSettings::Alpha::kKeep && !look.needs().covers) {
  if (const ColorSpace display = look.display().space; output.color_space == kAuto && !SuitsBrowser(display)) {
    output.color_space = kBrowserSpace;
    warnings_.push_back(SpaceWarning(display.name));
  }
  format_ = &FindOutputFormat(may_be_jpeg && !keeps_holes_ ? "jpg" : "png", "the page");
  CheckFixedSize(output.framing, *format_, max_pixels);
  const OutputEncoding encoding = ChooseEncoding(look, output, *format_);
  std::ranges::copy(encoding.warnings, std::back_inserter(warnings_));
  choice_ = OutputChooser{look, output, *format_, encoding, max_pixels}.For(full, full.input.has_alpha(),
                                                                            std::string(full.path));
}

// The proxy is cropped as the frame is, and never enlarged.
OutputChoice PagePicture::ChoiceFor(const Window& proxy) const {
  OutputChoice choice = choice_;
  Window frame = proxy;
  if (choice.placement) {
    Placement& placement = *choice.placement;
    placement.source = ScaledWindow(placement.source, display_, proxy);
    const double scale = std::min({1.0, Double(placement.source.width) / placement.picture.width,
                                   Double(proxy.longer_side()) / placement.frame.longer_side()});
    const auto scaled = [&](int pixels) { return std::max(Int(std::lround(pixels * scale)), 1); };
    frame = {0, 0, scaled(placement.frame.width), scaled(placement.frame.height)};
    placement.picture = ScaledWindow(placement.picture, placement.frame, frame);
    placement.frame = frame;
  }
  choice.spec.region = choice.spec.display = frame;
  return choice;
}

PagePicture::Graded PagePicture::Grade(const Plan& plan, Frame& frame, const FrameContext& context,
                                       PictureRequest::Scope scope) const {
  const bool is_proxy = context.input.display != display_;
  const auto [spec, graded_alpha, placement] = is_proxy ? ChoiceFor(context.display()) : choice_;
  OutputFile file;
  const CodecOptions codec;
  const std::unique_ptr<StripSink> encoder = NewSink(*format_, spec, {file, codec});
  ScopeSink sink(*encoder);
  GradeResult result = GradeFrame(frame, {plan, context, sink, graded_alpha, placement});
  return {file.collected(), ScopeOf(sink.samples(), scope), std::move(result)};
}

}  // namespace hdrgrade
