#include "io/dpx/header.h"

#include "io/aspect.h"
#include "io/bytes.h"

namespace hdrgrade {
namespace {

using namespace dpx;

// Table 5.
enum Label : uint8_t {
  kUserDefined = 0,
  kPrintingDensity = 1,
  kLinear = 2,
  kLogarithmic = 3,
  kUnspecifiedVideo = 4,
  kSmpte274 = 5,
  kBt709 = 6,
  kBt601With625Lines = 7,
  kBt601With525Lines = 8,
  kNtsc = 9,
  kPal = 10,
  kNoLabel = 255,
};

// The same standards in H.273.
std::optional<ColorSpace> VideoSpace(uint8_t label) {
  if (label == kSmpte274 || label == kBt709) return ColorSpaceOf({1, 1});
  if (label == kBt601With625Lines || label == kPal) return ColorSpaceOf({5, 6});
  if (label == kBt601With525Lines || label == kNtsc) return ColorSpaceOf({6, 6});
  return std::nullopt;
}

// Writers leave 0, or Cineon's 95 and 685, in files of any kind. So only codes near the ends count.
SampleRange VideoRange(std::string_view header) {
  constexpr double kHighestBlack = 0.125;
  constexpr double kLowestWhite = 0.75;
  const auto level = [&](size_t at) {
    const uint32_t code = header.starts_with("SDPX") ? LoadBig32(header, at) : LoadLittle<uint32_t>(header, at);
    return code / (std::exp2(static_cast<uint8_t>(header[kBitsAt])) - 1);
  };
  const double black = level(kBlackCodeAt);
  const double white = level(kWhiteCodeAt);
  const bool is_narrow = black > 0 && black <= kHighestBlack && white >= kLowestWhite && white <= 1;
  return is_narrow ? SampleRange::Between(black, white) : SampleRange();
}

}  // namespace

FileTags TagsOfDpx(std::string_view header) {
  using enum Orientation;
  static constexpr std::array kOrientations = {kUpright,    kMirrored,  kFlipped,       kHalfTurn,
                                               kTransposed, kClockwise, kAnticlockwise, kTransverse};
  FileTags tags;
  if (header.size() <= kBitsAt) return tags;
  const auto turn = static_cast<uint8_t>(header[kOrientationAt + (header.starts_with("SDPX") ? 1 : 0)]);
  tags.orientation = turn < kOrientations.size() ? kOrientations[turn] : kUpright;

  const bool floating = header[kBitsAt] >= 32;
  const auto label = static_cast<uint8_t>(header[kTransferAt]);
  const std::string_view creator = header.substr(kCreatorAt);
  const std::string reason = fmt::format("its DPX transfer label is {}", label);
  const bool is_log = label == kPrintingDensity || label == kLogarithmic;
  if (!is_log && label != kLinear && !floating) tags.range = VideoRange(header);
  if (is_log) {
    tags.color = {NamedColorSpace("cineon"), reason};
    tags.color_warnings.emplace_back("it is labelled as log and read as Cineon, but camera logs carry the same label");
  } else if (const auto video = VideoSpace(label)) {
    tags.color = {*video, reason};
  } else if (label == kLinear && creator.starts_with("hdrgrade")) {
    tags.color = {ColorSpace(), reason};
  } else if (label == kLinear) {
    // ffmpeg gives every file this label.
    if (!floating && !creator.starts_with("Lavc"))
      tags.color_warnings.emplace_back("it is labelled as linear, as many display pictures are, and read as sRGB");
  } else if (label != kUserDefined && label != kUnspecifiedVideo && label != kNoLabel) {
    tags.color_warnings.push_back(reason + ", which hdrgrade does not know");
  }
  return tags;
}

void ClearDpxOrientation(std::string& file) {
  if (file.size() > kOrientationAt + 1) file[kOrientationAt] = file[kOrientationAt + 1] = 0;
}

std::string DpxHeader(const OutputSpec& spec, Packing packing, size_t row_bytes) {
  constexpr uint32_t kDataOffset = 8192;  // The block that the standard advises for speed.
  constexpr uint32_t kGenericBytes = 1664;
  constexpr uint32_t kNewFrame = 1;  // The ditto key.
  constexpr size_t kElementBytes = 72;
  constexpr size_t kElementNumberBytes = 40;  // A description follows them.
  constexpr size_t kElements = 8;
  // The standard marks text as undefined with zeros, and numbers with ones. These are the starts and lengths of the
  // numbers that say nothing here: in the source's section, the film's and the television's.
  static constexpr std::array<std::pair<size_t, size_t>, 6> kUnsaid = {
      {{kEncryptionKeyAt, 4}, {1416, 8}, {1620, 8}, {1636, 8}, {1712, 20}, {1920, 52}}};

  std::string header(kDataOffset, '\0');
  const auto put = [&](size_t at, std::string_view bytes) { bytes.copy(&header[at], bytes.size()); };
  const auto word = [](auto value) { return static_cast<uint32_t>(std::min<uint64_t>(Size(value), kUndefined)); };
  for (const auto& [at, count] : kUnsaid) put(at, std::string(count, '\xff'));
  for (size_t i = 0; i < kElements; ++i) put(kSignAt + i * kElementBytes, std::string(kElementNumberBytes, '\xff'));

  const Window& size = spec.region;
  const bool labelled = spec.color_space.name == "rec709" || spec.color_space.name == "lin_rec709";
  const Label transfer = !labelled ? kNoLabel : spec.color_space.transfer.is_linear() ? kLinear : kBt709;
  const AspectRatio pixel = RatioOf(spec.pixel_aspect);
  put(0, "XPDS" + LittleBytes(kDataOffset));
  put(kVersionAt, "V2.0");
  put(kFileSizeAt, LittleBytes(word(kDataOffset + row_bytes * Size(size.height)), kNewFrame, kGenericBytes,
                               word(kDpxHeaderBytes - kGenericBytes)));
  put(kCreatorAt, "hdrgrade");
  put(kElementCountAt, LittleBytes(uint16_t{1}, word(size.width), word(size.height), word(0)));
  put(kDescriptorAt,
      LittleBytes(spec.channels() == 4 ? kRgba : kRgb, transfer, labelled ? kBt709 : kUserDefined,
                  static_cast<uint8_t>(BitsPerSample(spec.type)), packing, uint16_t{0}, kDataOffset, word(0), word(0)));
  put(kOriginalSizeAt, LittleBytes(word(size.width), word(size.height)));
  put(kPixelAspectAt, LittleBytes(word(pixel.width), word(pixel.height)));
  return header;
}

}  // namespace hdrgrade
