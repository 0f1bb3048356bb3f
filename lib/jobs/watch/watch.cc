#include "jobs/watch/watch.h"

#include <ctime>
#include <thread>

#include "jobs/watch/watched_looks.h"

namespace hdrgrade {
namespace {

// The time between looks at the files is at least this long, and long enough for them to take this share of a core.
constexpr double kLeastPollSeconds = 0.2;
constexpr double kPollShare = 0.0075;
// The same for trying again what has failed, though no file has changed: a disk may have been full.
constexpr double kLeastRetrySeconds = 5;
constexpr double kRetryShare = 0.005;

double ProcessorSeconds() { return Double(std::clock()) / CLOCKS_PER_SEC; }

class Watch final : public WatchRound {
 public:
  Watch(const WatchJob& job, const Observer& observer, const WatchObserver& early)
      : job_(job.grade),
        idle_seconds_(job.idle_seconds),
        observer_(observer),
        early_(early),
        looks_(job.settings_for, job.max_pixels, files_) {
    job_.graders = [this](const LookFiles& files) { return looks_.For(files); };
    job_.update = true;
    job_.round = this;
  }

  int Run() {
    for (const std::string& input : job_.selection.inputs) {
      if (input == "-" || IsStream(input)) FailUsage("--watch needs input files, and {} is a stream", input);
    }
    RunRound(Kind::kEarly);
    for (double pause = kLeastPollSeconds;;) {
      std::this_thread::sleep_for(std::chrono::duration<double>(pause));
      const double start = ProcessorSeconds();
      const bool has_news = LookAtFiles();
      pause = std::max(kLeastPollSeconds, (ProcessorSeconds() - start) / kPollShare);
      if (idle_seconds_ && files_.SecondsSinceChange() >= *idle_seconds_) return RunRound(Kind::kAfterIdle).value_or(0);
      if (!has_news && !(retry_at_ && clock_.Seconds() >= *retry_at_)) continue;

      RunRound(Kind::kEarly);
      if (retry_at_ && !has_news)
        retry_at_ = std::max(*retry_at_, clock_.Seconds() + (ProcessorSeconds() - start) / kRetryShare);
      if (!round_.is_complete()) continue;
      if (const auto exit_code = RunRound(Kind::kComplete)) return *exit_code;
    }
  }

  bool is_last() const override { return round_.kind != Kind::kEarly; }

  void Begin(const InputList& inputs) override {
    round_.has_begun = true;
    round_.names_its_frames = inputs.names_its_frames;
    for (const std::string& track : job_.tracks) files_.Follow(track);
    round_.waits_for_looks = looks_.is_waiting();
    if (round_.kind == Kind::kComplete && !round_.is_complete()) throw NotCompleteAfterAll();
    TellErrors(looks_.Errors(), "the last good look stays");
  }

  bool AreSettled(const std::vector<std::string>& paths) override {
    const auto read = read_at_.find(paths.front());
    bool are_settled = true;
    bool have_changed = false;
    for (const std::string& path : paths) {
      are_settled = files_.IsSettled(path) && are_settled;
      have_changed = have_changed || (read != read_at_.end() && files_.SettledAt(path) > read->second);
    }
    if (have_changed) read_at_.erase(read);
    return are_settled || round_.kind == Kind::kAfterIdle;
  }

  bool WasRead(const std::string& path) override { return read_at_.contains(path); }
  void WaitFor(const Item& item) override { round_.awaited.insert(item.path); }

  void Amend(FrameReport& report) override {
    if (job_.report.empty()) return;
    const auto earlier = written_.find(report.output);
    if (!is_last() && report.status == FrameReport::Status::kOk) written_[report.output] = report;
    if (is_last() && report.status == FrameReport::Status::kSkipped && earlier != written_.end())
      report = earlier->second;
  }

 private:
  enum class Kind { kEarly, kComplete, kAfterIdle };

  struct Round {
    Kind kind = Kind::kEarly;
    bool has_begun = false;
    bool names_its_frames = false;
    bool waits_for_looks = false;
    bool has_failures = false;
    std::set<std::string> awaited = {};
    size_t graded = 0;

    bool is_complete() const { return names_its_frames && !waits_for_looks && awaited.empty(); }
  };

  // A file has changed again since the round that found every frame done.
  struct NotCompleteAfterAll : std::exception {};

  bool LookAtFiles() {
    // An error is the next round's to report.
    CaughtError("", [&] {
      const InputList inputs = ListInputsOf(job_);
      for (const Item& item : inputs.items) {
        if (item.fault == Item::Fault::kNone) files_.Follow(item.path);
      }
      for (const LookGroup& group : inputs.groups) {
        for (const std::string& path : group.files) files_.Follow(path);
      }
    });
    return files_.LookAtAll();
  }

  // Gives no exit code if it could not be done.
  std::optional<int> RunRound(Kind kind) {
    const bool is_first = std::exchange(is_first_round_, false);
    looks_.StartRound(kind != Kind::kAfterIdle);
    std::optional<int> exit_code;
    for (bool tries = true; tries;) {
      round_ = {kind};
      tries = false;
      try {
        exit_code = RunGradeJob(job_, RoundObserver());
      } catch (const NotCompleteAfterAll&) {
        return std::nullopt;
      } catch (const Error& error) {
        tries = !is_first && !round_.has_begun && looks_.Reject(error.what());
        if (!tries && (is_first || is_last())) throw;
        if (!tries) TellErrors({error.what()}, "nothing is graded until that is mended");
      }
    }
    if (is_last()) return WithLookErrors(exit_code.value_or(0));
    if (!exit_code) round_.names_its_frames = false;
    const bool has_failed = !exit_code || round_.has_failures || !looks_.Errors().empty();
    retry_at_ = has_failed ? std::optional(clock_.Seconds() + kLeastRetrySeconds) : std::nullopt;
    if (exit_code) files_.ForgetUnwanted();
    TellProgress(is_first);
    return exit_code;
  }

  // A plain run would refuse a broken preset.
  int WithLookErrors(int exit_code) const {
    if (looks_.Errors().empty()) return exit_code;
    early_.error("a preset is still broken, so the outputs have the last good look");
    return Int(Error::Kind::kUsage);
  }

  // Each is told once for as long as it stands.
  void TellErrors(const std::set<std::string>& errors, const char* outcome) {
    for (const std::string& error : errors) {
      if (!standing_errors_.contains(error)) early_.error(fmt::format("{}; {}", error, outcome));
    }
    standing_errors_ = errors;
  }

  void TellProgress(bool is_first) const {
    if (is_first) early_.note("watching; Ctrl+C stops");
    if (round_.graded == 0) return;
    const bool counts = round_.names_its_frames && !round_.awaited.empty();
    early_.note(fmt::format("graded {} frame{}{}", round_.graded, round_.graded == 1 ? "" : "s",
                            counts ? fmt::format("; {} still to come", round_.awaited.size()) : ""));
  }

  Observer RoundObserver() {
    Observer own = observer_;
    own.warning = [this](const std::string& warning) {
      if (told_.insert(warning).second) observer_.warning(warning);
    };
    own.frame = [this](FrameReport report) {
      std::erase_if(report.warnings,
                    [&](const std::string& warning) { return !told_.insert(report.input + warning).second; });
      if (is_last()) {
        observer_.frame(report);
      } else {
        TakeEarlyFrame(report);
      }
    };
    return own;
  }

  // A frame that fails a check is done. Any other failure may be that of half a file.
  void TakeEarlyFrame(const FrameReport& report) {
    if (report.exit_code <= Int(Error::Kind::kCheckFailed)) {
      read_at_[report.input] = files_.generation();
    } else {
      read_at_.erase(report.input);
      round_.awaited.insert(report.input);
      round_.has_failures = true;
    }
    if (report.status == FrameReport::Status::kFailed) {
      if (told_.insert(report.error).second)
        early_.note((round_.awaited.contains(report.input) ? "waiting: " : "failed: ") + report.error);
      return;
    }
    const bool is_graded = std::ranges::count(report.outputs, FrameReport::Status::kOk, &FrameReport::status) > 0;
    round_.graded += is_graded ? 1 : 0;
    if (is_graded || !report.warnings.empty()) early_.frame(report);
  }

  GradeJob job_;
  const std::optional<double> idle_seconds_;
  const Observer& observer_;
  const WatchObserver& early_;
  Stopwatch clock_;
  FileWatch files_;
  WatchedLooks looks_;
  Round round_;
  bool is_first_round_ = true;
  std::optional<double> retry_at_;
  std::map<std::string, FileWatch::Generation> read_at_;  // By the frame's path.
  std::map<std::string, FrameReport> written_;            // By the output's path.
  std::set<std::string> told_;
  std::set<std::string> standing_errors_;
};

}  // namespace

int RunWatchJob(const WatchJob& job, const Observer& observer, const WatchObserver& early) {
  return Watch(job, observer, early).Run();
}

}  // namespace hdrgrade
