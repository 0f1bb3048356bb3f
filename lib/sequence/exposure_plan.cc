#include "sequence/exposure_plan.h"

#include <algorithm>
#include <cmath>

#include "base/fail.h"
#include "color/illuminant.h"
#include "ops/scene/exposure.h"
#include "sequence/measurement_json.h"
#include "sequence/timing.h"

namespace hdrgrade {

using Adaptation = Exposure::Adaptation;

ExposurePlan::ExposurePlan(const Settings& settings, MeasurementSet needed, MeasurementSet extra,
                           const std::vector<Item>& items, const ItemRange& range, MeasureFile measure_file,
                           FingerprintOf fingerprint_of, int64_t max_pixels)
    : settings_(settings),
      needed_(needed),
      wanted_(needed | extra),
      items_(items),
      first_item_(range.begin),
      measure_file_(std::move(measure_file)),
      fingerprint_of_(std::move(fingerprint_of)),
      max_pixels_(max_pixels) {
  if (!needed) return;
  readings_ = std::make_unique<Readings>();
  readings_->of_items.resize(range.end - range.begin);
  for (size_t i = range.begin; i < range.end; ++i) {
    if (items[i].sequence != Item::kStill)
      sequences_.try_emplace(items[i].sequence, Sequence{i}).first->second.frames.push_back(items[i].frame);
  }
}

ExposurePlan::Sequence* ExposurePlan::SequenceOf(size_t item) {
  const auto found = sequences_.find(items_[item].sequence);
  if (found == sequences_.end()) return nullptr;
  Sequence& sequence = found->second;
  if (sequence.of_exposure) return &sequence;
  const auto& exposure = settings_.look.get<Exposure>();
  sequence.fps =
      FrameRateOf(std::span(items_).subspan(sequence.first_item, sequence.frames.size()), exposure, max_pixels_);
  Adapt(sequence, exposure);
  // The eye's lag is for brightness. A colour that lags looks like a fault.
  AdaptationSettings steady = exposure;
  steady.fps = sequence.fps;
  if (steady.adaptation == Adaptation::kEye) steady.adaptation = Adaptation::kSmooth;
  for (size_t c = 0; c < 3 && needed_.Has(Measurement::kIlluminant); ++c) {
    sequence.of_cones.emplace_back(steady, sequence.frames, [this, &sequence, cone = ConesFrom(kRec709)[c]](size_t i) {
      const std::optional<Vec3> illuminant = Reading(sequence.first_item + i).illuminant;
      return illuminant ? std::optional(std::log(Dot(cone, *illuminant))) : std::nullopt;
    });
  }
  return &sequence;
}

void ExposurePlan::Adapt(Sequence& sequence, const Exposure& exposure) {
  sequence.exposure = std::make_shared<const Exposure>(exposure);
  AdaptationSettings adaptation = exposure;
  adaptation.fps = sequence.fps;
  sequence.of_exposure.emplace(adaptation, sequence.frames, [this, &sequence](size_t i) {
    return sequence.exposure->Target(Reading(sequence.first_item + i));
  });
}

void ExposurePlan::LoadTrack(const std::string& path) {
  if (!readings_) {
    FailUsage(
        "{}: an exposure track needs exposure.mode auto or histogram, or white_balance.auto, and this run does not "
        "meter",
        path);
  }
  std::optional<Track>& track = readings_->track;
  (track ? *track : track.emplace(settings_, wanted_)).Load(path);
}

std::string ExposurePlan::TrackWarning() const {
  const MeasurementSet lacking =
      readings_ && readings_->track ? needed_ - readings_->track->Complete() : MeasurementSet();
  if (!lacking) return {};
  return fmt::format("the exposure track lacks {}, which is measured afresh; `hdrgrade meter` with this preset adds it",
                     NamesOf(lacking));
}

void ExposurePlan::Store(size_t item, const Measurements& reading, const std::string& fault) {
  const std::lock_guard lock(readings_->mutex);
  readings_->recalled.erase(item);
  std::optional<Measurements>& stored = readings_->of_items[item - first_item_];
  if (stored) return;
  if (!fault.empty()) readings_->faults[item] = fault;
  stored = reading;
}

std::optional<Measurements> ExposurePlan::Known(size_t item) {
  const std::lock_guard lock(readings_->mutex);
  return readings_->of_items[item - first_item_];
}

bool ExposurePlan::Recall(size_t item) {
  if (!readings_ || Known(item)) return true;
  if (!memory_ || items_[item].fault != Item::Fault::kNone) return false;
  Remembered remembered = memory_(item);
  // A track outranks the memory, and knows a frame only by its open file.
  if (!readings_->track && !(needed_ - remembered.measured.taken)) {
    Store(item, remembered.measured);
    return true;
  }
  const std::lock_guard lock(readings_->mutex);
  readings_->recalled[item] = std::move(remembered);
  return false;
}

bool ExposurePlan::Measure(size_t item, const InputFile& file,
                           const std::function<Measurements(MeasurementSet)>& measure) {
  if (!readings_ || Known(item)) return false;
  const std::optional<Track>& track = readings_->track;
  const Measurements* tracked = track && !track->empty() ? track->Find(fingerprint_of_(item, file)) : nullptr;
  Measurements reading = tracked != nullptr ? *tracked : Measurements();
  Remembered own;
  {
    const std::lock_guard lock(readings_->mutex);
    if (auto node = readings_->recalled.extract(item)) own = std::move(node.mapped());
  }
  reading.FillFrom(own.measured);
  const bool lacks_any = static_cast<bool>(needed_ - reading.taken);
  if (lacks_any) {
    own.measured.FillFrom(measure(wanted_ - reading.taken));
    if (own.keep) own.keep(own.measured);
    reading.FillFrom(own.measured);
  }
  Store(item, reading);
  return lacks_any;
}

void ExposurePlan::MeasureSeparately(size_t item, std::shared_ptr<const InputFile> file) {
  const std::string& path = items_[item].path;
  try {
    items_[item].CheckFault();
    if (!file) file = InputFile::Open(path);
    Measure(item, *file, [&](MeasurementSet wanted) { return measure_file_(item, file, wanted); });
  } catch (const Error& error) {
    Store(item, {}, error.what());
  } catch (const std::bad_alloc&) {
    Store(item, {}, path + ": there is not enough memory for it");
  } catch (const std::exception& error) {
    Store(item, {}, path + ": " + error.what());
  }
}

Measurements ExposurePlan::Reading(size_t item) {
  if (!Recall(item)) MeasureSeparately(item, nullptr);
  return Known(item).value_or(Measurements());
}

void ExposurePlan::NoteFailure(size_t item, const std::shared_ptr<const InputFile>& file) {
  if (!readings_) return;
  if (file) MeasureSeparately(item, file);
  Store(item, {}, items_[item].path + ": cannot be read");
  const std::lock_guard lock(readings_->mutex);
  readings_->reported.insert(item);
}

std::vector<std::string> ExposurePlan::UnreportedFailures() const {
  std::vector<std::string> warnings;
  if (!readings_) return warnings;
  const std::lock_guard lock(readings_->mutex);
  for (const auto& [item, fault] : readings_->faults) {
    if (!readings_->reported.contains(item) && items_[item].fault == Item::Fault::kNone)
      warnings.push_back(fault + "; so it was not metered, and the exposure is worked out without it");
  }
  return warnings;
}

std::vector<size_t> ExposurePlan::FailedItems() const {
  std::vector<size_t> items;
  if (!readings_) return items;
  const std::lock_guard lock(readings_->mutex);
  for (const auto& [item, fault] : readings_->faults) items.push_back(item);
  return items;
}

std::vector<size_t> ExposurePlan::NeededFor(const std::vector<size_t>& graded) {
  std::vector<size_t> needed;
  if (readings_) std::ranges::set_union(NeededAhead(graded), graded, std::back_inserter(needed));
  return needed;
}

std::vector<size_t> ExposurePlan::NeededAhead(const std::vector<size_t>& graded) {
  const Adaptation adaptation = settings_.look.get<Exposure>().adaptation;
  const bool looks_ahead =
      adaptation != Adaptation::kNone && (adaptation != Adaptation::kEye || needed_.Has(Measurement::kIlluminant));
  std::vector<size_t> needed;
  size_t next = 0;
  for (const size_t item : graded) {
    const Sequence* sequence = SequenceOf(item);
    if (sequence == nullptr) continue;
    const size_t index = item - sequence->first_item;
    Adapter::Span span{index, index + 1};
    const auto include = [&](const Adapter& adapter) {
      const Adapter::Span more = adapter.Needs(index);
      span = {std::min(span.begin, more.begin), std::max(span.end, more.end)};
    };
    if (sequence->of_exposure && needed_.Has(Measurement::kMetered)) include(*sequence->of_exposure);
    if (!sequence->of_cones.empty()) include(sequence->of_cones.front());
    for (next = std::max(next, sequence->first_item + span.begin); next < sequence->first_item + span.end; ++next) {
      if (looks_ahead || next != item) needed.push_back(next);
    }
  }
  return needed;
}

AppliedExposure ExposurePlan::Expose(size_t item, const Look& look, FrameContext& context) {
  FillContext(item, look.get<Exposure>(), context);
  return look.get<Exposure>().AppliedTo(context);
}

AppliedExposure ExposurePlan::ExposeLike(const FrameContext& earlier, const Measurements& measured, const Look& look,
                                         FrameContext& context) {
  const auto& exposure = look.get<Exposure>();
  context.measured = measured;
  const std::optional<double> target = exposure.Target(measured);
  const std::optional<double> earlier_target = exposure.Target(earlier.measured);
  if (earlier.adapted_ev100 && target && earlier_target)
    context.adapted_ev100 = *earlier.adapted_ev100 + *target - *earlier_target;
  return exposure.AppliedTo(context);
}

void ExposurePlan::FillContext(size_t item, const Exposure& exposure, FrameContext& context) {
  if (!readings_) return;
  context.measured = Reading(item);
  Sequence* sequence = SequenceOf(item);
  if (sequence == nullptr) return;
  const size_t index = item - sequence->first_item;
  if (*sequence->exposure != exposure) Adapt(*sequence, exposure);
  if (sequence->of_exposure && needed_.Has(Measurement::kMetered))
    context.adapted_ev100 = sequence->of_exposure->At(index);
  Vec3 cones{};
  for (size_t c = 0; c < sequence->of_cones.size(); ++c)
    cones[c] = std::exp(sequence->of_cones[c].At(index).value_or(-INFINITY));
  if (cones != Vec3{}) context.adapted_illuminant = IlluminantOf(cones);
}

}  // namespace hdrgrade
