#include "ops/finish/backdrop.h"

#include "ops/finish/coverage.h"
#include "ops/finish/shadow_catcher.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/backdrop.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Each of `plate`, `black`, `shade` and `added` may be missing.
void AddBehind(const Backdrop& backdrop, const Pixels* plate, const Pixels* black, std::span<const Run> shade,
               std::span<Run> added, Pixels& p) {
  const Triple color(backdrop.color);
  const Matrix to_runs(backdrop.to_runs);
  constexpr double kIdentityTolerance = 1e-9;
  const bool converts = !Near(backdrop.to_runs, Mat3(), kIdentityTolerance);
  const auto gain = Float(backdrop.plate_gain);
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    Rgb behind = Splat(color);
    if (plate != nullptr) behind = behind * (1.F - Load(plate->alpha, i)) + LoadRgb(*plate, i) * Splat(gain);
    if (!shade.empty()) behind = behind * (Grey(Splat(1)) - LoadRgb(shade, i));
    if (converts) behind = to_runs * behind;
    const V open = 1.F - Load(p.alpha, i);
    behind = Clamp(behind * open, -kMaxValue, kMaxValue);
    const Rgb own = black != nullptr ? LoadRgb(p, i) - LoadRgb(*black, i) * open : LoadRgb(p, i);
    StoreRgb(Clamp(own + behind, -kMaxValue, kMaxValue), p, i);
    if (added.empty()) continue;
    Store(behind.r, added[0], i);
    Store(behind.g, added[1], i);
    Store(behind.b, added[2], i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(AddBehind);

namespace {

// One worker's state.
class BackdropAdder {
 public:
  BackdropAdder(const Backdrop& backdrop, const Channels& channels)
      : backdrop_(backdrop),
        grade_(backdrop.grade ? backdrop.grade->ForWorker() : StageList()),
        is_shaded_(channels.Has(kShade)),
        is_noted_(channels.Has(kBackdrop)),
        black_varies_(channels.Has(Channel::Content::kMatte)) {
    if (backdrop.plate) plate_.emplace(*backdrop.plate);
  }

  void Add(Pixels& run) {
    const std::span<Run> added = is_noted_ ? (*run.side)[kBackdrop] : std::span<Run>();
    if (!CoverageOf(run).any_uncovered) {
      std::ranges::fill(added, Run());
      return;
    }
    if (backdrop_.grade && (black_varies_ || black_.count == 0)) GradeBlack(run);
    const std::span<const Run> shade = is_shaded_ ? (*run.side)[kShade] : std::span<Run>();
    HWY_DYNAMIC_DISPATCH(AddBehind)
    (backdrop_, plate_ ? &plate_->Read(run) : nullptr, backdrop_.grade ? &black_ : nullptr, shade, added, run);
  }

 private:
  // With side channels of its own, since a grade may write some.
  void GradeBlack(const Pixels& run) {
    side_ = *run.side;
    black_ = {};
    black_.PlaceLike(run);
    black_.side = &side_;
    if (!black_varies_) black_.count = kRunPixels;
    grade_(black_);
  }

  Pixels black_;
  std::optional<FittedPicture::Reader> plate_;
  SideChannels side_;
  const Backdrop& backdrop_;
  StageList grade_;
  bool is_shaded_;
  bool is_noted_;
  bool black_varies_;
};

}  // namespace

void AddBackdrop(Backdrop backdrop, const Setup& setup, StageList& stages) {
  Channels channels = setup.carried.Where([](const Channel& channel) { return channel != kBackdrop; });
  channels.Add(setup.declared->writes);
  stages.AddPerWorker([backdrop = std::make_shared<const Backdrop>(std::move(backdrop)), channels] {
    return std::bind_front(&BackdropAdder::Add, std::make_shared<BackdropAdder>(*backdrop, channels));
  });
}

}  // namespace hdrgrade
#endif
