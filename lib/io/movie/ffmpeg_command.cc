#include "io/movie/ffmpeg_command.h"

#include <cmath>
#include <map>

#include "base/text.h"
#include "base/timecode.h"
#include "io/aspect.h"
#include "io/movie/encoders.h"

namespace hdrgrade {
namespace {

// Frames, and the seconds that they take.
std::pair<int, int> FractionOf(double fps) {
  if (IsNtscRate(fps)) return {TimecodeRate(fps) * 1000, 1001};
  const AspectRatio ratio = RatioOf(Float(fps));
  return {ratio.width, ratio.height};
}

std::string PixelFormatOf(const YcbcrLayout& layout) {
  return fmt::format("yuv{}{}p{}", layout.has_alpha ? "a" : "", std::array{444, 422, 420}[Size(layout.chroma)],
                     layout.bits == 8 ? "" : "10le");
}

// It tags the frames, and changes no sample.
std::string TaggingFilter(const OutputSpec& spec, int matrix) {
  // ffmpeg's names for the code points that CicpOf gives.
  static const std::map<int, const char*> primaries = {
      {1, "bt709"},  {2, "unknown"},   {4, "bt470m"},    {5, "bt470bg"},   {6, "smpte170m"}, {8, "film"},
      {9, "bt2020"}, {10, "smpte428"}, {11, "smpte431"}, {12, "smpte432"}, {22, "jedec-p22"}};
  static const std::map<int, const char*> transfers = {{1, "bt709"},     {2, "unknown"},       {4, "bt470m"},
                                                       {5, "bt470bg"},   {13, "iec61966-2-1"}, {16, "smpte2084"},
                                                       {17, "smpte428"}, {18, "arib-std-b67"}};
  static const std::map<int, const char*> matrices = {{1, "bt709"}, {9, "bt2020nc"}};
  constexpr int kUsualMostTerm = 100;  // Past this, setsar rounds a ratio unless it is told otherwise.
  const VideoTags tags = VideoTags::Of(spec.color_space);
  const AspectRatio pixel = RatioOf(spec.pixel_aspect);
  const int most_term = std::max(pixel.width, pixel.height);
  return fmt::format("setparams=range=tv:color_primaries={}:color_trc={}:colorspace={},setsar={}/{}{}",
                     primaries.at(tags.primaries), transfers.at(tags.transfer), matrices.at(matrix), pixel.width,
                     pixel.height, most_term > kUsualMostTerm ? fmt::format(":max={}", most_term) : "");
}

// SMPTE ST 2086: a P3 display with a D65 white, in steps of 0.00002, from 0.005 nits to the peak in steps of 0.0001.
// The light levels come before any frame is known, so they are the peak too, which no frame exceeds.
std::string Hdr10Options(double peak_nits) {
  const auto peak = std::max(std::lround(peak_nits), 1L);
  return fmt::format(
      ":hdr10=1:repeat-headers=1:master-display=G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L({0},50)"
      ":max-cll={1},{1}",
      peak * 10000, peak);
}

// OpenH264 has no constant quality. As with x264, six steps of crf halve the bytes.
int64_t BitRateFor(const MovieSpec& movie, const YcbcrLayout& layout) {
  constexpr double kBitsPerPixel = 0.5;  // At the default crf.
  constexpr double kLeast = 1e5;
  constexpr double kMost = 2e8;  // About that of H.264's highest level.
  const double per_pixel = kBitsPerPixel * std::exp2((MovieOptions().crf - movie.options.crf) / 6);
  return std::llround(std::clamp(per_pixel * layout.width * layout.height * movie.fps, kLeast, kMost));
}

// Cuts, delays and pads the sound to lie under the pictures.
std::string SoundFilter(const MovieSpec& movie, double frame_seconds) {
  const double length = Double(movie.pictures) * frame_seconds;
  const double start = Double(movie.frames_into_sound) * frame_seconds;
  // ffmpeg rounds a delay down to whole samples, so this is rounded up.
  const double delay_ms = std::ceil(1e6 * std::min(-start, length + 1)) / 1000;
  const std::string shift = start > 0   ? fmt::format("apad,atrim=start={:.6f},asetpts=PTS-STARTPTS,", start)
                            : start < 0 ? fmt::format("adelay=delays={:.3f}:all=1,", delay_ms)
                                        : "";
  return fmt::format("{}apad,atrim=end={:.6f}", shift, length);
}

std::string EncoderOptions(const MovieSpec& movie, const YcbcrSink& picture) {
  const std::string_view codec = movie.codec.name;
  if (movie.encoder == kOpenH264) return fmt::format("-c:v {} -b:v {}", kOpenH264, BitRateFor(movie, picture.layout));
  if (codec == "h264") return fmt::format("-c:v libx264 -preset medium -crf {:g}", movie.options.crf);
  if (codec == "dnxhr") return "-c:v dnxhd -profile:v dnxhr_hqx";
  if (codec == "prores")
    return fmt::format("-c:v prores_ks -profile:v {} -vendor apl0", picture.layout.has_alpha ? 4 : 3);
  const bool is_pq = picture.spec.color_space.transfer.curve == Transfer::Curve::kPq;
  return fmt::format("-c:v libx265 -preset fast -crf {:g} -tag:v hvc1 -x265-params log-level=error{}{}",
                     movie.options.crf, is_pq ? Hdr10Options(movie.peak_nits) : "",
                     // Its -threads only says how many frames are under way.
                     movie.threads > 0 ? fmt::format(":pools={}", movie.threads) : "");
}

}  // namespace

std::string WhyFfmpegDoesNotStart(const std::system_error& error) {
  const bool is_absent = error.code() == std::errc::no_such_file_or_directory;
  return fmt::format("a movie needs the ffmpeg program, which {}",
                     is_absent ? "is not on the PATH" : "cannot be started: " + error.code().message());
}

std::vector<std::string> FfmpegCommand(const MovieSpec& movie, const YcbcrSink& picture, const std::string& path) {
  constexpr int kMostHevcThreads = 15;    // x265 refuses more.
  constexpr int kMostTimecodeRate = 255;  // QuickTime keeps it in a byte.
  std::vector<std::string> words;
  // Only for words of our own. A user's text is always one word.
  const auto add = [&](std::string_view text) {
    for (const std::string_view word : Split(text, ' ')) words.emplace_back(word);
  };
  const YcbcrLayout& layout = picture.layout;
  const auto [frames, seconds] = FractionOf(movie.fps);
  add(fmt::format(
      "ffmpeg -v error -nostdin -y -f rawvideo -pixel_format {} -video_size {}x{} -framerate {}/{} -i pipe:0",
      PixelFormatOf(layout), layout.width, layout.height, frames, seconds));
  if (!movie.options.audio.empty()) {
    words.insert(words.end(), {"-i", "file:" + movie.options.audio});
    add(fmt::format("-map 0:v -map 1:a:0 -af {}", SoundFilter(movie, Double(seconds) / frames)));
    add(fmt::format("-c:a {}{}", movie.codec.sound_encoder(), movie.codec.is_for_editing ? "" : " -b:a 192k"));
    // A sound taken from another movie must not bring that one's timecode and chapters.
    add("-map_metadata -1 -map_chapters -1");
  }
  add("-vf " + TaggingFilter(picture.spec, layout.matrix));
  add(EncoderOptions(movie, picture));
  if (movie.threads > 0)
    add(fmt::format("-threads {}",
                    movie.codec.name == "hevc" ? std::min(movie.threads, kMostHevcThreads) : movie.threads));
  add("-chroma_sample_location left");
  if (!movie.timecode.empty() && movie.fps >= 1 && TimecodeRate(movie.fps) <= kMostTimecodeRate)
    add("-timecode " + movie.timecode);
  add("-fflags +bitexact");
  if (movie.container.name != "matroska") add("-movflags +faststart+write_colr");
  words.insert(words.end(), {"-f", std::string(movie.container.name), "file:" + path});
  return words;
}

}  // namespace hdrgrade
