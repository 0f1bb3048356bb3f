#include "io/movie/encoders.h"

#include <system_error>

#include "base/child_process.h"
#include "base/text.h"
#include "io/movie/ffmpeg_command.h"

namespace hdrgrade {
namespace {

constexpr size_t kMostListedBytes = size_t{1} << 20;

}  // namespace

// After a rule of dashes, each line has an encoder's flags and then its name.
EncoderNames ListedEncoders() {
  ChildProcess ffmpeg({"ffmpeg", "-hide_banner", "-encoders"}, kMostListedBytes);
  EncoderNames names;
  if (!ffmpeg.Finish().empty()) return names;
  bool is_past_rule = false;
  for (std::string_view line : Split(ffmpeg.printed(), '\n')) {
    line = Trim(line);
    const std::string_view rest = Trim(line.substr(std::min(line.find(' '), line.size())));
    if (is_past_rule && !rest.empty()) names.emplace(rest.substr(0, rest.find(' ')));
    is_past_rule = is_past_rule || line.starts_with("---");
  }
  return names;
}

// It starts with "ffmpeg version 5.1.6 Copyright".
std::string FfmpegVersion() {
  ChildProcess ffmpeg({"ffmpeg", "-version"}, kMostListedBytes);
  ffmpeg.Finish();
  const std::string_view text = ffmpeg.printed();
  return std::string(text.substr(0, std::min(text.find('\n'), text.find(" Copyright"))));
}

EncoderChoice ChooseEncoder(const MovieCodec& codec, bool is_ten_bit, bool has_sound) {
  EncoderChoice choice{codec.encoder};
  EncoderNames listed;
  try {
    listed = ListedEncoders();
  } catch (const std::system_error& error) {
    choice.fault = WhyFfmpegDoesNotStart(error);
  }
  if (listed.empty()) return choice;
  if (codec.name == "h264" && !is_ten_bit && !listed.contains(codec.encoder) && listed.contains(kOpenH264)) {
    choice.encoder = kOpenH264;
    choice.warning = fmt::format(
        "this ffmpeg has no {}, so {} encodes the movie; it needs more bytes for the same quality, and follows "
        "output.movie.crf only roughly",
        codec.encoder, kOpenH264);
  }
  for (const std::string_view needed : {has_sound ? codec.sound_encoder() : choice.encoder, choice.encoder}) {
    if (listed.contains(needed)) continue;
    choice.fault =
        fmt::format("{}-bit {}{} needs the encoder {}, which this ffmpeg lacks; install one that has it{}",
                    is_ten_bit ? 10 : 8, codec.name, needed == choice.encoder ? "" : " with sound", needed,
                    !codec.is_for_editing && listed.contains("prores_ks") ? ", or write a .mov in prores" : "");
  }
  return choice;
}

}  // namespace hdrgrade
