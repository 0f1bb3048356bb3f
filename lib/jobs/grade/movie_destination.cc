#include "jobs/grade/movie_destination.h"

#include <mutex>
#include <set>

#include "io/movie/encoders.h"
#include "jobs/grade/movie_cutter.h"

namespace hdrgrade {
namespace {

class MovieDestination final : public Destination {
 public:
  MovieDestination(const MoviePlans& plans, const Format& container, const InputList& inputs, int encoder_threads,
                   const Observer& observer)
      : plans_(plans), container_(container), inputs_(inputs), observer_(observer), threads_(encoder_threads) {}

  void Expect(const std::vector<size_t>& items) override {
    for (const MoviePlan& plan : plans_.all()) movies_.push_back({plan});
    std::set<size_t> wanted;
    for (const size_t item : items) {
      if (const auto index = plans_.IndexOf(item)) wanted.insert(*index);
    }
    // Asking ffmpeg takes a while.
    std::map<std::tuple<const MovieCodec*, bool, bool>, EncoderChoice> choices;
    for (const size_t index : wanted) {
      Movie& movie = movies_[index];
      const MoviePlan& plan = movie.plan;
      const bool is_ten_bit = plan.encoding.type != PixelType::kUint8;
      const bool has_sound = !plan.options.audio.empty();
      const auto [known, is_new] = choices.try_emplace({&plan.codec, is_ten_bit, has_sound});
      EncoderChoice& choice = known->second;
      if (is_new) choice = ChooseEncoder(plan.codec, is_ten_bit, has_sound);
      if (is_new && !choice.warning.empty()) observer_.warning(choice.warning);
      movie.encoder = choice.encoder;
      if (!choice.fault.empty()) Lose(movie, plan.path + ": " + choice.fault);
      Warn(movie, plan.warnings);
    }
  }

  std::optional<std::string> FailureOf(size_t item) const override {
    const auto movie = plans_.IndexOf(item);
    const std::lock_guard lock(mutex_);
    return movie && *movie < movies_.size() ? movies_[*movie].loss : std::nullopt;
  }

  // The first frame decides for its movie.
  bool HasAlpha(size_t item, bool frame_has_alpha) override {
    Movie& movie = MovieOf(item);
    return movie.has_alpha.emplace(movie.has_alpha.value_or(frame_has_alpha && movie.plan.may_have_alpha));
  }

  void SetSlate(size_t item, Slate&& slate) override { MovieOf(item).slate = std::move(slate); }

  PendingPicture Begin(size_t item, const OutputSpec& spec, const CodecOptions& /*codec*/,
                       const FrameContext& /*frame*/, std::shared_ptr<const KeptLayers> /*layers*/) const override {
    const MovieCodec& codec = plans_.all()[plans_.IndexOf(item).value_or(0)].codec;
    if (const std::string fault = codec.SizeFault(spec.region.width, spec.region.height); !fault.empty())
      FailFile(inputs_.items[item].path, "{}", fault);
    return {nullptr, std::make_unique<YcbcrSink>(spec, codec.LayoutFor(spec))};
  }

  void Deliver(size_t item, PendingPicture pending, FrameReport& report) override {
    if (!plans_.IndexOf(item)) return;
    Movie& movie = MovieOf(item);
    try {
      if (!movie.loss) Cut(movie, item, pending, report);
    } catch (const Error& error) {
      Lose(movie, error.what());
    } catch (const std::bad_alloc&) {
      Lose(movie, movie.plan.path + ": there is not enough memory for it");
    }
    if (movie.loss) report.FailAgain(*movie.loss);
  }

 private:
  struct Movie {
    const MoviePlan& plan;
    std::string_view encoder = {};
    std::optional<Slate> slate = std::nullopt;
    std::optional<bool> has_alpha = std::nullopt;
    std::unique_ptr<MovieCutter> cutter = nullptr;
    bool has_failed_frames = false;
    std::optional<std::string> loss = std::nullopt;
  };

  Movie& MovieOf(size_t item) { return movies_[plans_.IndexOf(item).value_or(0)]; }

  void Warn(const Movie& movie, const std::vector<std::string>& warnings) const {
    std::set<std::string> told;
    for (const std::string& warning : warnings) {
      if (told.insert(warning).second) observer_.warning(movie.plan.path + ": " + warning);
    }
  }

  void Lose(Movie& movie, const std::string& error) {
    movie.cutter.reset();
    observer_.lost(movie.plan.path, error);
    const std::lock_guard lock(mutex_);
    movie.loss = error;
  }

  void Cut(Movie& movie, size_t index, PendingPicture& pending, FrameReport& report) {
    const Item& item = inputs_.items[index];
    if (index == movie.plan.items.front()) {
      MovieSpec spec = movie.plan.SpecFor(container_, threads_);
      spec.encoder = movie.encoder;
      movie.cutter = std::make_unique<MovieCutter>(movie.plan.path, spec, std::exchange(movie.slate, std::nullopt));
    }
    MovieCutter& cutter = *movie.cutter;
    std::unique_ptr<YcbcrSink> picture(static_cast<YcbcrSink*>(pending.sink.release()));
    if (item.gap > 0) cutter.AddMissing(item.gap, fmt::format("frame {}", item.frame - item.gap));
    report.Attempt([&] {
      if (const std::string mismatch = cutter.Mismatch(*picture); !mismatch.empty())
        FailFile(item.path, "{}", mismatch);
    });
    if (report.status == FrameReport::Status::kOk) {
      cutter.Add(std::move(picture));
    } else {
      movie.has_failed_frames = true;
      cutter.AddMissing(1, item.path);
    }
    if (index != movie.plan.items.back()) return;
    Warn(movie, cutter.Commit(movie.has_failed_frames ? nullptr : pending.before_naming));
    movie.cutter.reset();
  }

  const MoviePlans& plans_;
  const Format& container_;
  const InputList& inputs_;
  const Observer& observer_;
  const int threads_;
  std::deque<Movie> movies_;  // One for each plan, from Expect on.
  mutable std::mutex mutex_;  // Guards the movies' failures.
};

}  // namespace

std::unique_ptr<Destination> NewMovieDestination(const MoviePlans& plans, const Format& container,
                                                 const InputList& inputs, int encoder_threads,
                                                 const Observer& observer) {
  return std::make_unique<MovieDestination>(plans, container, inputs, encoder_threads, observer);
}

}  // namespace hdrgrade
