#include "jobs/grade/movie_plans.h"

#include <cmath>

#include "base/system.h"
#include "base/timecode.h"
#include "jobs/report.h"
#include "ops/finish/slate.h"
#include "sequence/timing.h"

namespace hdrgrade {
namespace {

void CheckAudio(const std::string& path) {
  if (const int error = ReadError(path); error != 0)
    FailUsage("output.movie.audio: {}: cannot open: {}", path, SystemMessage(error));
}

double PeakNitsOverTime(const GraderCore& grader, const OutputChooser& chooser) {
  const ColorSpace& space = chooser.encoding.color_space;
  double peak = PeakNitsOf(chooser.look, space);
  if (!space.transfer.is_hdr()) return peak;
  for (const int64_t frame : grader.settings().KeyedFrames())
    peak = std::max(peak, PeakNitsOf(grader.LookAt(frame), space));
  return peak;
}

std::string EncodingInWords(const OutputEncoding& encoding, const MovieCodec& codec) {
  return fmt::format("{}-bit {} in {}", encoding.type == PixelType::kUint8 ? 8 : 10, codec.name,
                     encoding.color_space.name);
}

// A reel is stored in one way, and plays at one rate.
void CheckLaterShot(MoviePlan& reel, const Item& first, double fps, const OutputChooser& chooser) {
  const MovieOptions& options = chooser.output.movie;
  const std::string own =
      EncodingInWords(chooser.encoding, MovieCodec::For(chooser.format, options, chooser.encoding.color_space));
  if (const std::string reels = EncodingInWords(reel.encoding, reel.codec); own != reels) {
    FailUsage("{}: is {}, as its first shot asks, but the look of {} asks for {}; -s sets a key for all shots",
              reel.path, reels, first.path, own);
  }
  if (fmt::format("{:.5g}", fps) != fmt::format("{:.5g}", reel.fps)) {
    reel.warnings.push_back(fmt::format("plays {} at its first shot's {:.5g} frames a second, and not at {:.5g}",
                                        first.path, reel.fps, fps));
  }
  MovieOptions same = options;
  same.timecode = reel.options.timecode;  // The burn-ins show each shot's own.
  if (same != reel.options || Slate::LinesOf(chooser.look) != reel.slate)
    reel.warnings.push_back(
        fmt::format("takes output.movie from its first shot, though {} has other values", first.path));
}

// What the headers say of the first picture, though that may be missing; else empty.
std::string HeaderTimecode(const InputList& inputs, const MoviePlan& movie, const Segment& segment,
                           int64_t max_pixels) {
  for (const size_t i : movie.items) {
    const auto timing = HeaderTiming::Of(inputs.items[i], max_pixels);
    if (!timing) continue;
    const int64_t back = PlaceInSegment(inputs, segment, movie.items.front()) - PlaceInSegment(inputs, segment, i);
    return TimecodeAfter(timing->timecode, movie.fps, back).value_or("");
  }
  return {};
}

}  // namespace

MovieSpec MoviePlan::SpecFor(const Format& container, int threads) const {
  return {container, codec, options, codec.encoder, fps, pictures, timecode, frames_into_sound, peak_nits, threads};
}

Sources MoviePlan::sources(int threads) const {
  return {options.audio.empty() ? std::vector<std::string>() : std::vector{options.audio},
          {{"the frame rate", fmt::format("{}", fps)},
           {"the movie's timecode", timecode},
           {"the sound's start", std::to_string(frames_into_sound)},
           {"the peak brightness", fmt::format("{}", encoding.color_space.transfer.is_hdr() ? peak_nits : 0)},
           {"-j, which the encoder's bytes depend on,", std::to_string(threads)}}};
}

void MoviePlans::Add(const ItemRange& group, const GraderCore& grader, const OutputChooser& chooser) {
  const double peak_nits = PeakNitsOverTime(grader, chooser);
  for (const Segment& segment : SegmentsIn(names_.segments(), group)) {
    const Shot& shot =
        shots_.emplace_back(Shot{MovieFor(segment, grader, chooser), CanvasOf(segment, grader, chooser)});
    MoviePlan& movie = movies_[shot.movie];
    for (size_t i = segment.begin; i < segment.end; ++i) {
      const Item& item = inputs_.items[i];
      if (!item.asked || !item.is_picture()) continue;
      movie.items.push_back(i);
      movie.pictures += 1 + item.gap;
      if (Size(movie.pictures) > kMaxSequenceFrames)
        FailUsage("{}: would have more than the limit of {} pictures; --frames chooses some", movie.path,
                  kMaxSequenceFrames);
    }
    const double fps = CheckedRateOf(segment.In(inputs_.items), grader.settings(), grader.max_pixels());
    if (++movie.shots == 1) {
      movie.fps = fps;
      SetTiming(movie, segment, grader.max_pixels());
    } else {
      CheckLaterShot(movie, inputs_.items[segment.begin], fps, chooser);
    }
    movie.peak_nits = std::max(movie.peak_nits, peak_nits);
    movie.may_have_alpha =
        movie.may_have_alpha && chooser.output.alpha == OutputSettings::Alpha::kKeep && !grader.needs().covers;
    // Shots of several shapes are each as large as the size that was asked for allows.
    if (!movie.canvas) movie.canvas = shot.canvas;
    if (movie.box && shot.canvas && shot.canvas != movie.canvas) movie.canvas = movie.box;

    const Sides sides =
        movie.canvas ? Sides{movie.canvas->width, movie.canvas->height} : chooser.output.framing.FixedSides();
    if (const std::string fault = movie.codec.SizeFault(sides.width, sides.height); !fault.empty())
      FailUsage("{}: {}; --resize changes the size", movie.path, fault);
  }
}

size_t MoviePlans::MovieFor(const Segment& segment, const GraderCore& grader, const OutputChooser& chooser) {
  std::string path = names_.PathFor(inputs_.items[segment.begin]);
  if (!names_.has_stem()) {
    if (const auto [reel, is_new] = reels_.try_emplace(path, movies_.size()); !is_new) return reel->second;
  }
  const MovieOptions& options = chooser.output.movie;
  if (!options.audio.empty()) CheckAudio(options.audio);
  movies_.push_back({std::move(path), options, chooser.encoding,
                     MovieCodec::For(chooser.format, options, chooser.encoding.color_space),
                     Slate::LinesOf(grader.look()), chooser.output.framing.Box()});
  return movies_.size() - 1;
}

void MoviePlans::SetTiming(MoviePlan& movie, const Segment& segment, int64_t max_pixels) const {
  const MovieOptions& options = movie.options;
  const auto number = inputs_.items[movie.items.front()].number_in_name();
  const int64_t place = PlaceInSegment(inputs_, segment, movie.items.front());
  movie.timecode =
      TimecodeOf(options.timecode, movie.fps, number, place, HeaderTimecode(inputs_, movie, segment, max_pixels));
  if (options.audio_start) {
    movie.frames_into_sound = number.value_or(place + 1) - std::llround(*options.audio_start);
  } else if (!options.audio.empty() && place > 0 && number) {
    movie.warnings.push_back(fmt::format(
        "its sound starts at frame {}, which is not the sequence's first; if the sound is the whole sequence's, set "
        "output.movie.audio_start to {}",
        *number, *number - place));
  }
  if (movie.slate.empty()) return;
  ++movie.pictures;
  --movie.frames_into_sound;
  movie.timecode = TimecodeAfter(movie.timecode, movie.fps, -1).value_or("");
}

// By the first header that can be read.
std::optional<Canvas> MoviePlans::CanvasOf(const Segment& segment, const GraderCore& grader,
                                           const OutputChooser& chooser) const {
  std::optional<Canvas> canvas;
  for (const Item& item : segment.In(inputs_.items)) {
    if (!item.asked || !item.can_be_read_twice()) continue;
    // The error is reported when this frame is graded.
    CaughtError(item.path, [&] {
      const Input input = grader.Open(InputFile::Open(item.path), item);
      canvas = chooser.For(ContextOf(input, item), false, item.path).canvas();
    });
    if (canvas) break;
  }
  return canvas;
}

std::optional<size_t> MoviePlans::IndexOf(size_t item) const {
  const Segment* segment = inputs_.items[item].is_picture() ? FindSegment(names_.segments(), item) : nullptr;
  return segment != nullptr ? std::optional(shots_[Size(segment - names_.segments().data())].movie) : std::nullopt;
}

std::optional<Canvas> MoviePlans::CanvasFor(size_t item, const Canvas& own) const {
  const Shot& shot = shots_[Size(FindSegment(names_.segments(), item) - names_.segments().data())];
  const MoviePlan& movie = movies_[shot.movie];
  // A frame of another size than the rest of its sequence is a fault, in a reel as in any movie.
  const bool is_as_planned = inputs_.items[item].sequence == Item::kStill || own == shot.canvas;
  return movie.shots > 1 && is_as_planned && own != movie.canvas ? movie.canvas : std::nullopt;
}

}  // namespace hdrgrade
