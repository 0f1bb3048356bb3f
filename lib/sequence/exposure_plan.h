#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <set>
#include <vector>

#include "measure/adaptation.h"
#include "ops/scene/applied_exposure.h"
#include "sequence/inputs.h"
#include "sequence/track.h"

namespace hdrgrade {

struct Exposure;

// One output's measurements of a batch's frames, and how they are smoothed along its sequences. The output owns it for
// the length of the job. It keeps a reading of every frame, since adaptation looks back and ahead.
class ExposurePlan {
 public:
  // Opens and measures a frame that is needed only for its neighbours' sake. It may throw.
  using MeasureFile = std::function<Measurements(size_t item, const std::shared_ptr<const InputFile>&, MeasurementSet)>;

  using FingerprintOf = std::function<Fingerprint(size_t item, const InputFile&)>;

  // What earlier runs have measured in a frame as it is now, and how to keep more of that for later ones.
  struct Remembered {
    Measurements measured = {};
    std::function<void(const Measurements&)> keep = nullptr;
  };
  using Memory = std::function<Remembered(size_t item)>;

  // It serves the items in `range`. `extra` are taken along with the `needed` ones, but no frame is read for their
  // sake. The settings and the items must outlive the plan, which may not move once it is in use.
  ExposurePlan(const Settings& settings, MeasurementSet needed, MeasurementSet extra, const std::vector<Item>& items,
               const ItemRange& range, MeasureFile measure_file, FingerprintOf fingerprint_of, int64_t max_pixels);

  MeasurementSet wanted() const { return wanted_; }
  void UseMemory(Memory memory) { memory_ = std::move(memory); }
  // Asks the memory, and returns whether the item's reading is known. It comes before the item's files are opened, so
  // that a reading is never kept for newer files than it was taken from. Safe for different items side by side.
  bool Recall(size_t item);

  // Throws a usage error if the track does not fit the settings.
  void LoadTrack(const std::string& path);
  // Says what the tracks lack; else empty.
  std::string TrackWarning() const;

  // Calls `measure` for what is neither known of the item nor in a track, and returns whether it did. Safe for
  // different items side by side.
  bool Measure(size_t item, const InputFile& file, const std::function<Measurements(MeasurementSet)>& measure);
  // For an item whose failure is reported. Its neighbours need its reading as in any other run, so it is measured if
  // `file` is given and that can be done. Else its reading is empty.
  void NoteFailure(size_t item, const std::shared_ptr<const InputFile>& file = nullptr);
  // A warning for each frame that could not be metered, and whose failure has not been reported.
  std::vector<std::string> UnreportedFailures() const;
  // All that could not be metered.
  std::vector<size_t> FailedItems() const;

  // The readings that must be taken before the `graded` items can go through in order, each measured as it comes.
  std::vector<size_t> NeededAhead(const std::vector<size_t>& graded);
  // All of the readings that those items' exposures are made from.
  std::vector<size_t> NeededFor(const std::vector<size_t>& graded);
  // Opens and measures the item if its reading is not known yet.
  Measurements Reading(size_t item);

  // Fills in what was measured and what adaptation makes of it, and returns the frame's exposure. `look` is this
  // frame's: its exposure settings count for the whole sequence, as constant ones would. From one thread at a time.
  AppliedExposure Expose(size_t item, const Look& look, FrameContext& context);
  // A guess that reads no other frame: adaptation is taken to lag by as much as it did in `earlier`.
  static AppliedExposure ExposeLike(const FrameContext& earlier, const Measurements& measured, const Look& look,
                                    FrameContext& context);

 private:
  struct Sequence {
    size_t first_item = 0;
    std::vector<int64_t> frames = {};
    double fps = 0;
    std::shared_ptr<const Exposure> exposure = nullptr;  // The settings that `of_exposure` was made with.
    std::optional<Adapter> of_exposure = std::nullopt;
    std::vector<Adapter> of_cones = {};  // For the logarithms of the illuminant's cone responses.
  };

  struct Readings {
    std::optional<Track> track;
    std::mutex mutex;
    std::vector<std::optional<Measurements>> of_items;  // From the range's first.
    std::map<size_t, Remembered> recalled;              // Until they are measured.
    std::map<size_t, std::string> faults;               // Why some of those are empty.
    std::set<size_t> reported;
  };

  void FillContext(size_t item, const Exposure& exposure, FrameContext& context);
  Sequence* SequenceOf(size_t item);
  void Adapt(Sequence& sequence, const Exposure& exposure);
  // Without a file it opens one.
  void MeasureSeparately(size_t item, std::shared_ptr<const InputFile> file);
  void Store(size_t item, const Measurements& reading, const std::string& fault = {});
  std::optional<Measurements> Known(size_t item);

  const Settings& settings_;
  MeasurementSet needed_, wanted_;
  const std::vector<Item>& items_;
  size_t first_item_;
  Memory memory_;
  MeasureFile measure_file_;
  FingerprintOf fingerprint_of_;
  int64_t max_pixels_;
  std::map<int, Sequence> sequences_;
  std::unique_ptr<Readings> readings_;  // Null if the look measures nothing.
};

}  // namespace hdrgrade
