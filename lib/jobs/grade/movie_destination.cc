#include "jobs/grade/movie_destination.h"

#include <cmath>
#include <mutex>
#include <set>

#include "base/system.h"
#include "base/timecode.h"
#include "io/movie/encoders.h"
#include "jobs/grade/movie_cutter.h"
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

class MovieDestination final : public Destination {
 public:
  MovieDestination(const OutputNamer& names, const InputList& inputs, const GraderCore& grader,
                   const OutputChooser& chooser, int encoder_threads, const Observer& observer)
      : names_(names),
        inputs_(inputs),
        observer_(observer),
        is_ten_bit_(chooser.encoding.type != PixelType::kUint8),
        common_{.container = names.format(),
                .codec = MovieCodec::For(names.format(), chooser.output.movie, chooser.encoding.color_space),
                .options = chooser.output.movie,
                .peak_nits = PeakNitsOverTime(grader, chooser),
                .threads = encoder_threads},
        segments_(names.Segments()) {
    if (!common_.options.audio.empty()) CheckAudio(common_.options.audio);
    for (const Segment& segment : segments_) CheckSize(movies_.emplace_back(Plan(segment, grader)), grader, chooser);
  }

  std::string FileToResume(size_t item) const override {
    const auto movie = IndexOf(item);
    return movie ? movies_[*movie].path : "";
  }

  void Expect(const std::vector<size_t>& items) override {
    std::set<size_t> wanted;
    for (const size_t item : items) {
      if (const auto index = IndexOf(item)) wanted.insert(*index);
    }
    if (wanted.empty()) return;
    const EncoderChoice choice = ChooseEncoder(common_.codec, is_ten_bit_, !common_.options.audio.empty());
    common_.encoder = choice.encoder;
    if (!choice.warning.empty()) observer_.warning(choice.warning);
    for (const size_t index : wanted) {
      Movie& movie = movies_[index];
      if (!choice.fault.empty()) Lose(movie, movie.path + ": " + choice.fault);
      if (!movie.warning.empty()) observer_.warning(movie.path + ": " + movie.warning);
    }
  }

  std::optional<std::string> FailureOf(size_t item) const override {
    const auto movie = IndexOf(item);
    const std::lock_guard lock(mutex_);
    return movie ? movies_[*movie].loss : std::nullopt;
  }

  // The first frame decides for its movie.
  bool HasAlpha(size_t item, bool frame_has_alpha) override {
    std::optional<bool>& has_alpha = movies_[IndexOf(item).value_or(0)].has_alpha;
    return has_alpha.emplace(has_alpha.value_or(frame_has_alpha));
  }

  PendingPicture Begin(const Item& item, const OutputSpec& spec, const FrameContext& /*frame*/,
                       std::shared_ptr<const KeptLayers> /*layers*/) const override {
    if (const std::string fault = common_.codec.SizeFault(spec.region.width, spec.region.height); !fault.empty())
      FailFile(item.path, "{}", fault);
    return {nullptr, std::make_unique<YcbcrSink>(spec, common_.codec.LayoutFor(spec))};
  }

  void Deliver(size_t item, PendingPicture pending, FrameReport& report) override {
    const auto index = IndexOf(item);
    if (!index) return;
    Movie& movie = movies_[*index];
    try {
      if (!movie.loss)
        Cut(movie, item, std::unique_ptr<YcbcrSink>(static_cast<YcbcrSink*>(pending.sink.release())), report);
    } catch (const Error& error) {
      Lose(movie, error.what());
    } catch (const std::bad_alloc&) {
      Lose(movie, movie.path + ": there is not enough memory for it");
    }
    if (movie.loss) report.FailAgain(*movie.loss);
  }

 private:
  struct Movie {
    std::string path;
    // Of the items that are asked for.
    size_t first = 0;
    size_t last = 0;
    int64_t pictures = 0;
    double fps = 0;
    std::string timecode = {};
    int64_t frames_into_sound = 0;
    std::string warning = {};
    std::optional<bool> has_alpha = std::nullopt;
    std::optional<std::string> loss = std::nullopt;
  };

  std::optional<size_t> IndexOf(size_t item) const {
    const Segment* segment = inputs_.items[item].is_picture() ? FindSegment(segments_, item) : nullptr;
    return segment != nullptr ? std::optional(Size(segment - segments_.data())) : std::nullopt;
  }

  void Lose(Movie& movie, const std::string& error) {
    cutter_.reset();
    observer_.lost(movie.path, error);
    const std::lock_guard lock(mutex_);
    movie.loss = error;
  }

  // What the headers say of the first picture, though that may be missing; else empty.
  std::string HeaderTimecode(const Movie& movie, const Segment& segment, int64_t max_pixels) const {
    for (size_t i = movie.first; i <= movie.last; ++i) {
      const auto timing = HeaderTiming::Of(inputs_.items[i], max_pixels);
      if (!timing) continue;
      const int64_t back = PlaceInSegment(inputs_, segment, movie.first) - PlaceInSegment(inputs_, segment, i);
      return TimecodeAfter(timing->timecode, movie.fps, back).value_or("");
    }
    return {};
  }

  Movie Plan(const Segment& segment, const GraderCore& grader) const {
    Movie movie{names_.PathFor(inputs_.items[segment.begin])};
    for (size_t i = segment.begin; i < segment.end; ++i) {
      const Item& item = inputs_.items[i];
      if (!item.asked || !item.is_picture()) continue;
      if (movie.pictures == 0) movie.first = i;
      movie.last = i;
      movie.pictures += 1 + item.gap;
      if (Size(movie.pictures) > kMaxSequenceFrames)
        FailUsage("{}: would have more than the limit of {} pictures; --frames chooses some", movie.path,
                  kMaxSequenceFrames);
    }
    const MovieOptions& options = common_.options;
    const auto number = inputs_.items[movie.first].number_in_name();
    const int64_t place = PlaceInSegment(inputs_, segment, movie.first);
    movie.fps = CheckedRateOf(segment.In(inputs_), grader.settings(), grader.max_pixels());
    movie.timecode =
        TimecodeOf(options.timecode, movie.fps, number, place, HeaderTimecode(movie, segment, grader.max_pixels()));
    if (options.audio_start) {
      movie.frames_into_sound = number.value_or(place + 1) - std::llround(*options.audio_start);
    } else if (!options.audio.empty() && place > 0 && number) {
      movie.warning = fmt::format(
          "its sound starts at frame {}, which is not the sequence's first; if the sound is the whole sequence's, set "
          "output.movie.audio_start to {}",
          *number, *number - place);
    }
    return movie;
  }

  // By the settings, and by the first header that can be read.
  void CheckSize(const Movie& movie, const GraderCore& grader, const OutputChooser& chooser) const {
    Sides sides = chooser.output.framing.FixedSides();
    for (size_t i = movie.first; i <= movie.last && !(sides.width && sides.height); ++i) {
      const Item& item = inputs_.items[i];
      if (!item.asked || !item.can_be_read_twice()) continue;
      // The error is reported when this frame is graded.
      FrameReport(item).Attempt([&] {
        const Input input = grader.Open(InputFile::Open(item.path), item);
        const Window frame = chooser.For(ContextOf(input, item), false, item.path).spec.display;
        sides = {frame.width, frame.height};
      });
    }
    if (const std::string fault = common_.codec.SizeFault(sides.width, sides.height); !fault.empty())
      FailUsage("{}: {}; --resize changes the size", movie.path, fault);
  }

  void Cut(const Movie& movie, size_t index, std::unique_ptr<YcbcrSink> picture, FrameReport& report) {
    const Item& item = inputs_.items[index];
    if (index == movie.first) {
      MovieSpec spec = common_;
      spec.pictures = movie.pictures;
      spec.fps = movie.fps;
      spec.timecode = movie.timecode;
      spec.frames_into_sound = movie.frames_into_sound;
      cutter_ = std::make_unique<MovieCutter>(movie.path, spec);
    }
    if (item.gap > 0) cutter_->AddMissing(item.gap, fmt::format("frame {}", item.frame - item.gap));
    report.Attempt([&] {
      if (const std::string mismatch = cutter_->Mismatch(*picture); !mismatch.empty())
        FailFile(item.path, "{}", mismatch);
    });
    if (report.status == FrameReport::Status::kOk) {
      cutter_->Add(std::move(picture));
    } else {
      cutter_->AddMissing(1, item.path);
    }
    if (index != movie.last) return;
    if (const std::string said = std::exchange(cutter_, nullptr)->Commit(); !said.empty())
      observer_.warning(fmt::format("{}: is written, but ffmpeg said: {}", movie.path, said));
  }

  const OutputNamer& names_;
  const InputList& inputs_;
  const Observer& observer_;
  const bool is_ten_bit_;
  MovieSpec common_;
  const std::vector<Segment> segments_;
  std::vector<Movie> movies_;  // One for each segment.
  mutable std::mutex mutex_;   // Guards the movies' failures.
  std::unique_ptr<MovieCutter> cutter_;
};

}  // namespace

std::unique_ptr<Destination> NewMovieDestination(const OutputNamer& names, const InputList& inputs,
                                                 const GraderCore& grader, const OutputChooser& chooser,
                                                 int encoder_threads, const Observer& observer) {
  return std::make_unique<MovieDestination>(names, inputs, grader, chooser, encoder_threads, observer);
}

}  // namespace hdrgrade
