#include "ops/finish/extra_picture.h"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <tuple>

#include "base/parallel.h"
#include "image/unpack.h"
#include "ops/finish/resize.h"
#include "ops/finish/stored_light.h"

namespace hdrgrade {

// The pixels, or why there are none.
class ExtraPicture::Store {
 public:
  explicit Store(const std::function<OpenedPicture()>& open) {
    Attempt([&] {
      OpenedPicture opened = open();
      const ImageSpec& spec = opened.source->spec;
      planes_.Reset(spec, spec.data.y, spec.data.height);
      band_rows_ = RoundUp(kLeastBandRows, opened.source->block_rows);
      bands_ = std::vector<std::once_flag>(Size(DivideUp(spec.data.height, band_rows_)));
      warnings_ = std::move(opened.warnings);
      source_ = std::move(opened.source);
    });
  }

  const RowSource* source() const { return source_.get(); }

  std::string fault() const {
    const std::lock_guard lock(mutex_);
    return fault_;
  }

  std::vector<std::string> warnings() const {
    std::vector<std::string> all = warnings_;
    if (const std::lock_guard lock(mutex_); survey_.non_finite_pixels > 0)
      all.push_back(fmt::format("NaN or infinity is repaired in {} of its pixels", survey_.non_finite_pixels));
    return all;
  }

  void DecodeAll() {
    RunWorkers(Int(bands_.size()), [&](Tasks& tasks) {
      std::unique_ptr<RowDecoder> decoder;
      while (const auto band = tasks.Next()) Decode(*band, decoder);
    });
  }

  // Places count from the display window's top left. `decoder` is the calling thread's.
  void Read(int x, int y, int count, std::unique_ptr<RowDecoder>& decoder, Pixels& out) {
    const ImageSpec& spec = source_->spec;
    const int row = y + spec.display.y;
    if (spec.data.has_row(row)) Decode((row - spec.data.y) / band_rows_, decoder);
    UnpackRepaired(spec, planes_, x + spec.display.x, row, count, out);
  }

  // The last result is kept, since the frames of a job mostly have one size.
  std::shared_ptr<const Grid> Resized(const Window& place, const Window& visible, const Primaries& primaries) {
    const std::lock_guard lock(resizing_);
    const auto wanted = std::tuple(place, visible, XyzFromRgb(primaries).rows);
    if (resized_ && wanted == resized_as_) return resized_;
    resized_ = nullptr;
    resized_ = std::make_shared<const Grid>(Resize(place, visible, LightFromStored(source_->spec, primaries)));
    resized_as_ = wanted;
    return resized_;
  }

 private:
  static constexpr int kLeastBandRows = 32;

  // Of several faults, that of the lowest band is kept, so it does not depend on the threads.
  void Attempt(const std::function<void()>& work, int band = -1) {
    std::string fault;
    try {
      work();
      return;
    } catch (const std::bad_alloc&) {
      fault = "there is not enough memory for it";
    } catch (const std::exception& error) {
      fault = error.what();
    }
    const std::lock_guard lock(mutex_);
    if (fault_.empty() || band < faulty_band_) std::tie(fault_, faulty_band_) = std::pair(fault, band);
  }

  void Decode(int band, std::unique_ptr<RowDecoder>& decoder) {
    const auto decode = [&] {
      const ImageSpec& spec = source_->spec;
      const int begin = spec.data.y + band * band_rows_;
      const int end = std::min(begin + band_rows_, spec.data.bottom());
      std::unique_ptr<RowDecoder> own = decoder ? std::move(decoder) : source_->NewDecoder();  // Lost if it throws.
      own->Read(begin, end, planes_);
      decoder = std::move(own);
      const Survey survey = SurveyRows(spec, planes_, begin, end);
      const std::lock_guard lock(mutex_);
      survey_.Merge(survey);
    };
    std::call_once(bands_[Size(band)], [&] { Attempt(decode, band); });
  }

  Grid Resize(const Window& place, const Window& visible, const StageList& decoding) {
    constexpr int kResultRows = 64;  // For each task, whose first row needs all of its sources afresh.
    const Window size = source_->spec.display;
    const ResizeFilter across(size.width, place.width, visible.x - place.x, visible.width);
    const ResizeFilter down(size.height, place.height, visible.y - place.y, visible.height);
    Grid result(visible.width, visible.height, source_->spec.has_alpha() ? 4 : 3);
    RunWorkers(DivideUp(visible.height, kResultRows), [&](Tasks& tasks) {
      RowResizer resizer(down, across, size.width, result.channels());
      std::vector<Grid> sources;
      for (int tap = 0; tap < down.taps(); ++tap) sources.emplace_back(size.width, 1, result.channels()).Clear();
      int first = -down.taps();  // The row that `sources` start with.
      while (const auto task = tasks.Next()) {
        for (int y = *task * kResultRows; y < std::min((*task + 1) * kResultRows, visible.height); ++y) {
          const int start = down.supports()[Size(y)].start;
          const int lacking = std::min(start - std::exchange(first, start), down.taps());
          std::rotate(sources.begin(), sources.begin() + lacking, sources.end());
          for (int tap = down.taps() - lacking; tap < down.taps(); ++tap)
            ReadRow(start + tap, decoding, sources[Size(tap)]);
          resizer.Make(y, sources, result, y);
        }
      }
    });
    return result;
  }

  void ReadRow(int y, const StageList& decoding, const Grid& out) {
    Pixels run;
    std::unique_ptr<RowDecoder> decoder;
    ForEachRun(0, out.width(), [&](int x, int count) {
      Read(x, y, count, decoder, run);
      decoding(run);
      for (int plane = 0; plane < out.channels(); ++plane)
        std::copy_n((plane < 3 ? run.channel(plane) : run.alpha).data(), count, out.Row(plane, 0) + x);
    });
  }

  std::shared_ptr<const RowSource> source_;
  std::vector<std::string> warnings_;
  Planes planes_;
  int band_rows_ = 0;
  std::vector<std::once_flag> bands_;

  mutable std::mutex mutex_;
  std::string fault_;
  int faulty_band_ = 0;
  Survey survey_;

  std::mutex resizing_;
  std::tuple<Window, Window, std::array<Vec3, 3>> resized_as_;
  std::shared_ptr<const Grid> resized_;
};

ExtraPicture::ExtraPicture(const Loader& loader, const std::string& key, const std::string& path)
    : pixels_(loader.varies(path) ? nullptr : std::make_shared<Store>([&] { return loader.picture(path); })),
      key_(key) {}

ExtraPicture ExtraPicture::ForFrame(const FrameLoader& loader, const std::string& key, const std::string& path) const {
  ExtraPicture own;
  own.pixels_ = pixels_ ? pixels_ : std::make_shared<Store>([&] { return loader.picture(path); });
  own.key_ = key;
  own.frame_ = loader.name + ": ";
  return own;
}

bool ExtraPicture::is_open() const { return pixels_ && pixels_->source() != nullptr; }

const ImageSpec& ExtraPicture::spec() const {
  Expect(!empty(), "a picture is used before it is loaded for its frame");
  if (!is_open()) FailFile(frame_ + key_, "{}", pixels_->fault());
  return pixels_->source()->spec;
}

void ExtraPicture::Check() const {
  spec();
  pixels_->DecodeAll();
  if (const std::string fault = pixels_->fault(); !fault.empty()) FailFile(frame_ + key_, "{}", fault);
}

void ExtraPicture::AddWarningsTo(std::vector<std::string>* warnings) const {
  if (warnings == nullptr) return;
  for (const std::string& warning : pixels_->warnings()) warnings->push_back(key_ + ": " + warning);
}

FittedPicture::FittedPicture(ExtraPicture picture, const Window& place, const Window& frame, const Primaries& primaries)
    : picture_(std::move(picture)),
      place_(place),
      visible_(Intersection(place, frame)),
      decoding_(LightFromStored(picture_.spec(), primaries)) {
  const Window size = picture_.spec().display;
  if (visible_.empty() || (size.width == place.width && size.height == place.height)) return;
  picture_.Check();
  resized_ = picture_.pixels_->Resized(place, visible_, primaries);
}

bool FittedPicture::IsStoredAs(const ColorSpace& space) const {
  const ImageSpec& spec = picture_.spec();
  return !resized_ && !spec.has_alpha() && spec.range == SampleRange() && spec.color_space.is_color() &&
         SameEncoding(spec.color_space, space);
}

void FittedPicture::Reader::CopyStored(Pixels& run) {
  fitted_.picture_.pixels_->Read(run.x - fitted_.place_.x, run.y - fitted_.place_.y, run.count, decoder_, pixels_);
  pixels_.PlaceLike(run);
  run.CopyColor(pixels_);
}

const Pixels& FittedPicture::Reader::Read(const Pixels& run) {
  const Window& visible = fitted_.visible_;
  const Window part = Intersection(run.window(), visible);
  const int begin = part.empty() ? 0 : part.x - run.x;
  const Grid* resized = fitted_.resized_.get();
  if (!part.empty() && resized == nullptr) {
    fitted_.picture_.pixels_->Read(run.x - fitted_.place_.x, run.y - fitted_.place_.y, run.count, decoder_, pixels_);
    fitted_.decoding_(pixels_);
  }
  pixels_.PlaceLike(run);
  for (int plane = 0; plane < 4; ++plane) {
    float* values = (plane < 3 ? pixels_.channel(plane) : pixels_.alpha).data();
    if (resized != nullptr && !part.empty() && plane < resized->channels()) {
      std::copy_n(resized->Row(plane, run.y - visible.y) + (part.x - visible.x), part.width, values + begin);
    } else if (resized != nullptr) {
      std::fill_n(values + begin, part.width, 1.F);
    }
    std::fill_n(values, begin, 0.F);
    std::fill(values + begin + part.width, values + run.count, 0.F);
  }
  return pixels_;
}

int FittedSide(double pixels) {
  constexpr double kMost = 1 << 28;
  return Int(std::clamp(std::round(pixels), 1.0, kMost));
}

}  // namespace hdrgrade
