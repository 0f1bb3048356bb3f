#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>

#include "base/cache.h"
#include "base/parallel.h"
#include "image/source.h"
#include "image/unpack.h"
#include "stage/operator.h"

namespace hdrgrade {

// One input picture's pixels: decoded band by band as they are needed, or held whole in their stored types. A job owns
// one from opening a layer until its last output is written, and may measure and grade it any number of times.
class Frame {
 public:
  // Rows in the file's coordinates. The planes hold those of them that the data window has.
  struct Band {
    const Planes& planes;
    int begin;
    int end;
    bool finite;  // Known to hold no NaN or infinity.
  };

  // One thread's access.
  class Reader {
   public:
    explicit Reader(Frame& frame) : frame_(frame) {}
    // The band may stop short of `end`, and then the next call must go on from there. Its planes are valid until then.
    Band Read(int begin, int end);

   private:
    Frame& frame_;
    std::unique_ptr<RowDecoder> decoder_;
    Planes own_;
  };

  using NextBand = std::function<std::optional<Band>()>;

  // How a job uses its frames.
  struct Use {
    std::shared_ptr<Cache> cache = nullptr;  // The job's. Without one, the frame has a cache to itself.
    Key picture = {};           // The same whenever this picture is opened, so that its measurements are found again.
    bool has_one_plan = false;  // So stored planes may be freed as soon as that plan is done with them.
    Progress progress = nullptr;
    // Is given the name of each whole-frame step before it runs, and null once it has. The frame is only read in
    // between, and a stop that is requested in the second call does not lose the result.
    std::function<void(const char* name)> on_step = nullptr;
  };

  // Which results of whole-frame steps it keeps for later plans.
  enum class Keeping {
    kForks,    // Those where it is measured and where two plans part, and the measurements. So a job's outputs share.
    kLatest,   // The last result of every step, for a frame that is graded again and again. Memory then stays level.
    kNothing,  // It only uses those that it has.
  };

  Frame(std::shared_ptr<const RowSource> source, Use use);
  explicit Frame(std::shared_ptr<const RowSource> source) : Frame(std::move(source), {}) {}
  ~Frame();

  const ImageSpec& spec() const { return source_->spec; }
  int block_rows() const { return source_->block_rows; }

  using Worker = std::function<void(const NextBand&)>;

  // Shares the rows of the data window and of `also` out among workers. With `hold`, the pixels are kept.
  void Scan(bool hold, const Window& also, const Worker& worker);
  // It decodes the frame again if planes have been freed.
  void Hold();
  // Takes a source of the same picture, which has all of this one's passes and more. The pixels stay held if it has no
  // more planes, and the results are kept unless a plane has moved. Returns false if it has to be decoded again.
  bool Widen(std::shared_ptr<const RowSource> source);
  // Frees the stored planes but for alpha, these passes and perhaps the colour, if that is safe.
  void FreeAllBut(std::span<const PassRequest> passes, bool keeps_color);
  bool is_held() const { return held_; }
  // Of a held frame.
  const Planes& planes() const { return planes_; }

  // Starts a scan in which Readers take each row of the data window once.
  void StartScan();
  // Ends one whose Readers took only the rows of `region`. The others are decoded too, so that a fault is found
  // wherever it lies.
  void FinishScan(const Window& region);
  // Complete after any whole scan.
  const Survey& survey() const { return survey_; }
  int scans() const { return scans_; }

  const Progress& progress() const { return use_.progress; }

  void NoteStep(const char* name) const {
    if (use_.on_step) use_.on_step(name);
  }

  Keeping keeping = Keeping::kForks;
  Cache& cache() const { return *use_.cache; }
  // For a measurement, which outlives the frame.
  Key PictureKey(const Key& key) const { return key.With(use_.picture); }
  // Tells it the keys of a plan that is going to be used on it. Where two plans part, the result is worth keeping.
  void Announce(const std::vector<Key>& keys);
  bool IsFork(const Key& key) const { return std::ranges::count(forks_, key) > 0; }
  // For results that refer to its planes. They leave the cache with the frame.
  template <class Result>
  bool FindResult(const Key& key, Result& result) const {
    auto found = results_.empty() ? std::nullopt : cache().Find<Result>(OwnKey(key));
    if (found) result = std::move(*found);
    return found.has_value();
  }
  // Under Keeping::kLatest it takes the place of the last result of this name.
  void KeepResult(const std::string& name, const Key& key, std::any result, uint64_t bytes);

 private:
  using Rows = std::pair<int, int>;  // The first, and one past the last.
  Key OwnKey(const Key& key) const { return key.With(this); }
  void DropResults();
  void ReadInBands(std::initializer_list<Rows> spans, const Worker& worker);

  std::shared_ptr<const RowSource> source_;
  Use use_;
  std::vector<std::vector<Key>> announced_;
  std::vector<Key> forks_;
  std::multimap<std::string, Key> results_;
  int scans_ = 0;
  bool has_freed_planes_ = false;
  Planes planes_;
  bool filling_ = false;
  bool held_ = false;
  std::mutex mutex_;
  Survey survey_;
};

}  // namespace hdrgrade
