#include "pipeline/frame.h"

#include <utility>

namespace hdrgrade {

namespace {

void Drain(const Frame::NextBand& next) {
  while (next()) {
  }
}

}  // namespace

Frame::Frame(std::shared_ptr<const RowSource> source, Use use) : source_(std::move(source)), use_(std::move(use)) {
  if (!use_.cache) use_.cache = std::make_shared<Cache>();
}

Frame::~Frame() { DropResults(); }

void Frame::DropResults() {
  for (const auto& [name, key] : results_) cache().Erase(key);
  results_.clear();
}

void Frame::KeepResult(const std::string& name, const Key& key, std::any result, uint64_t bytes) {
  if (const auto last = results_.find(name); last != results_.end() && keeping == Keeping::kLatest) {
    cache().Erase(last->second);
    results_.erase(last);
  }
  cache().Put(results_.emplace(name, OwnKey(key))->second, std::move(result), bytes);
}

bool Frame::Widen(std::shared_ptr<const RowSource> source) {
  const ImageSpec& wider = source->spec;
  const auto stays = [&](const Pass& pass) {
    const auto same = std::ranges::find(wider.passes, pass.request, &Pass::request);
    return same != wider.passes.end() && same->planes == pass.planes;
  };
  const bool fits = wider.data == spec().data && std::ranges::all_of(spec().passes, stays);
  if (!fits) DropResults();
  held_ = held_ && fits && wider.planes == spec().planes;
  source_ = std::move(source);
  return held_;
}

void Frame::Announce(const std::vector<Key>& keys) {
  if (keeping != Keeping::kForks) return;
  auto parting = keys.begin();
  for (const std::vector<Key>& other : announced_) parting = std::max(parting, std::ranges::mismatch(keys, other).in1);
  if (parting != keys.begin()) forks_.push_back(*std::prev(parting));
  announced_.push_back(keys);
}

Frame::Band Frame::Reader::Read(int begin, int end) {
  const ImageSpec& spec = frame_.spec();
  const int first = std::max(begin, spec.data.y);
  int last = std::min(end, spec.data.bottom());
  if (first >= last) return {frame_.planes_, begin, end, true};
  if (frame_.held_) return {frame_.planes_, begin, end, frame_.survey_.non_finite_pixels == 0};
  if (!decoder_) decoder_ = frame_.source_->NewDecoder();
  constexpr int kRowsInCache = 4;
  if (decoder_->ExpectRowsUpTo(last) && first + kRowsInCache < last) end = last = first + kRowsInCache;
  if (!frame_.filling_) own_.Reset(spec, first, last - first);
  Planes& planes = frame_.filling_ ? frame_.planes_ : own_;
  decoder_->Read(first, last, planes);
  const Survey survey = SurveyRows(spec, planes, first, last);
  const std::lock_guard lock(frame_.mutex_);
  frame_.survey_.Merge(survey);
  return {planes, begin, end, survey.non_finite_pixels == 0};
}

void Frame::ReadInBands(std::initializer_list<Rows> spans, const Worker& worker) {
  // Four of an EXR's ZIP blocks are inflated together, or two if that would leave threads idle.
  constexpr int kTallBand = 64;
  constexpr int kLeastBandsPerThread = 4;
  const bool tall = spec().data.height >= kTallBand * kLeastBandsPerThread * ThreadCount();
  const int rows = RoundUp(tall ? kTallBand : kTallBand / 2, block_rows());
  std::vector<Rows> bands;
  for (const auto& [begin, end] : spans) {
    for (int y = begin; y < end; y += rows) bands.emplace_back(y, std::min(end, y + rows));
  }
  RunWorkers(Int(bands.size()), [&](Tasks& tasks) {
    Reader reader(*this);
    Rows left;
    worker([&]() -> std::optional<Band> {
      if (left.first == left.second) {
        const auto next = tasks.Next();
        if (!next) return std::nullopt;
        left = bands[Size(*next)];
      }
      const Band band = reader.Read(left.first, left.second);
      left.first = band.end;
      return band;
    });
  });
}

void Frame::StartScan() {
  ++scans_;
  if (!held_) survey_ = {};
}

void Frame::FinishScan(const Window& region) {
  if (held_) return;
  const Window data = spec().data;
  ReadInBands({{data.y, std::min(data.bottom(), region.y)}, {std::max(data.y, region.bottom()), data.bottom()}}, Drain);
}

void Frame::Scan(bool hold, const Window& also, const Worker& worker) {
  const Window data = spec().data;
  StartScan();
  filling_ = hold && !held_;
  try {
    const bool may_free =
        use_.has_one_plan && std::ranges::any_of(spec().passes, [](const Pass& pass) { return !pass.planes.empty(); });
    if (filling_)
      planes_.Reset(spec(), data.y, data.height, may_free ? Planes::Layout::kByPlane : Planes::Layout::kByRow);
    ReadInBands({{data.y, data.bottom()},
                 {also.y, std::min(also.bottom(), data.y)},
                 {std::max(also.y, data.bottom()), also.bottom()}},
                worker);
  } catch (...) {
    // Another output may still stream the frame.
    if (std::exchange(filling_, false)) planes_ = {};
    throw;
  }
  held_ = held_ || hold;
  filling_ = false;
}

void Frame::Hold() {
  if (std::exchange(has_freed_planes_, false)) held_ = false;
  if (!held_) Scan(true, {}, Drain);
}

void Frame::FreeAllBut(std::span<const PassRequest> passes, bool keeps_color) {
  std::vector<int> kept = {spec().alpha};
  // The gauges look for what was repaired in the stored colours.
  if (keeps_color || survey_.non_finite_pixels > 0) kept.insert(kept.end(), spec().color.begin(), spec().color.end());
  for (const Pass& pass : spec().passes) {
    if (std::ranges::count(passes, pass.request) > 0) kept.insert(kept.end(), pass.planes.begin(), pass.planes.end());
  }
  for (int plane = 0; plane < Int(spec().planes.size()); ++plane) {
    if (std::ranges::count(kept, plane) == 0 && planes_.Free(plane)) has_freed_planes_ = true;
  }
}

}  // namespace hdrgrade
