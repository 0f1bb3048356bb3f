#include "ops/scene/denoise.h"

#include <atomic>

#include "base/parallel.h"
#include "base/text.h"
#include "image/unpack.h"
#include "ops/color/geometry.h"
#include "ops/finish/coverage.h"
#include "ops/finish/shadow_catcher.h"
#include "ops/finish/stored_light.h"
#include "ops/scene/denoise_rows.h"
#include "ops/scene/silhouettes.h"

namespace hdrgrade {
namespace {

using PassRole = PassRequest::Role;

// The one that the step has asked for. It has no planes if it has not, or if the frame lacks it.
Pass DeclaredPass(const Setup& setup, PassRole role) {
  const auto request = std::ranges::find(setup.declared->passes, role, &PassRequest::role);
  return request == setup.declared->passes.end() ? Pass() : setup.frame.PassFor(*request);
}

// Soft edges alone are not worth a filter of their own. Glass, smoke, blur and hair are.
bool IsMuchPartlyCovered(const FloatFrame& frame, const Window& display) {
  constexpr double kMostShareOfEdges = 0.02;
  const Window place = display.From(frame.window);
  std::atomic<int64_t> partial = 0;
  ParallelFor(place.height,
              [&](int y) { partial += CountPartial(frame.Plane(kAlpha).Row(0, place.y + y) + place.x, place.width); });
  return Double(partial.load()) > kMostShareOfEdges * Double(display.area());
}

// One frame's filters. Each changes a channel of the frame in place.
class FrameDenoiser {
 public:
  FrameDenoiser(const Denoise& settings, const Setup& setup, const FloatFrame& frame)
      : settings_(settings),
        setup_(setup),
        frame_(frame),
        // The library drops negatives, which a wide-gamut render would have in a narrower working space.
        primaries_(setup.frame.input.color_space.is_color() ? setup.frame.input.color_space.primaries : setup.working),
        device_(settings.quality),
        image_(frame.window.width, frame.window.height) {
    if (frame.channels.Has(kAlpha)) silhouettes_.emplace(frame);
  }

  // `filters` is how many are going to follow.
  void ReadGuides(const Pass& albedo, const Pass& normal, int filters) {
    constexpr float kAlbedoOfAll = 0.5F;  // The library takes no normals without an albedo.
    const bool has_albedo = !albedo.planes.empty();
    const bool has_normal = !normal.planes.empty();
    filters_ = filters + (settings_.prefilter ? Int(has_albedo) + Int(has_normal) : 0);
    if (has_albedo) {
      StageList decoding = LightFromPass(setup_.frame.input, albedo.planes.front(), primaries_);
      decoding.Add(ClampStage(0, 1));
      ReadGuide(albedo, decoding, Oidn::Content::kAlbedo, albedo_);
    } else if (has_normal) {
      albedo_.emplace(image_.width(), image_.height());
      ParallelFor(image_.height(), [&](int y) { std::fill_n(albedo_->At(0, y), 3 * image_.width(), kAlbedoOfAll); });
    }
    if (has_normal) ReadGuide(normal, {}, Oidn::Content::kNormal, normal_);
  }

  void DenoiseAlpha() {
    constexpr int kTaken = 1;  // It is filtered as a grey picture, of which green is taken.
    const Vec3 green{0, 1, 0};
    Filter(kAlpha, {}, Oidn::Content::kCoverage);
    KeepFlatBlocks(frame_.Plane(kAlpha), /*keeps_ones=*/true, {}, kTaken);
    MixBack(kAlpha, {FromRows(green, green, green)}, 0, 1);
  }

  void DenoiseShade() {
    const Affine one_less{Scaling(-1), 1};
    Filter(kShade, one_less, Oidn::Content::kFactor);
    for (int c = 0; c < 3; ++c) KeepFlatBlocks(frame_.Plane(kShade, c), /*keeps_ones=*/false, one_less, c);
    MixBack(kShade, one_less, -kMaxHalf, 1);
  }

  void DenoiseColor() {
    Filter(kColor, {Conversion(setup_.working, primaries_)}, Oidn::Content::kLight);
    if (silhouettes_) silhouettes_->EvenOut(frame_.Plane(kAlpha), image_);
    MixBack(kColor, {Conversion(primaries_, setup_.working)}, -kMaxValue, kMaxValue);
  }

 private:
  ChannelRows RowsOf(const Channel& channel, int y) const {
    const auto row = [&](int c) { return frame_.Plane(channel, c % channel.planes).Row(0, y); };
    return {row(0), row(1), row(2)};
  }

  void ReadGuide(const Pass& pass, const StageList& decoding, Oidn::Content content,
                 std::optional<InterleavedImage>& guide) {
    const InterleavedImage& image = guide.emplace(image_.width(), image_.height());
    const Window window = frame_.window;
    WholeFrame{setup_.picture->spec, setup_.picture->planes, {}, {}, window}.Walk([&] {
      return [&](Pixels& run) {
        UnpackColorPass(run, pass.planes, run);
        decoding(run);
        Interleave({run.r.data(), run.g.data(), run.b.data()}, run.count, {},
                   image.At(run.x - window.x, run.y - window.y));
      };
    });
    if (settings_.prefilter) Execute(image, content, {});
  }

  void Filter(const Channel& channel, const Affine& map, Oidn::Content content) {
    ParallelFor(image_.height(), [&](int y) { Interleave(RowsOf(channel, y), image_.width(), map, image_.At(0, y)); });
    Execute(image_, content, {albedo_ ? &*albedo_ : nullptr, normal_ ? &*normal_ : nullptr, settings_.prefilter});
  }

  void Execute(const InterleavedImage& image, Oidn::Content content, const Oidn::Guides& guides) {
    std::function<void(double)> tell;
    if (setup_.progress != nullptr && *setup_.progress)
      tell = [this](double share) { (*setup_.progress)("denoising", (done_ + share) / filters_); };
    device_.Filter(image, content, guides, tell);
    ++done_;
  }

  void KeepFlatBlocks(const Grid& plane, bool keeps_ones, const Affine& map, int channel) const {
    RunWorkers(plane.height(), [&](Tasks& tasks) {
      const Grid scratch(plane.width() + 2, 1, 2);
      while (const auto y = tasks.Next())
        RestoreFlatBlocks(plane, *y, keeps_ones, map, channel, scratch, image_.At(0, *y));
    });
  }

  // Colour is left out of pixels that are empty, so nothing lies over a plate there.
  void MixBack(const Channel& channel, const Affine& map, float low, float high) const {
    const Grid* alpha = channel == kColor && frame_.channels.Has(kAlpha) ? &frame_.Plane(kAlpha) : nullptr;
    ParallelFor(image_.height(), [&](int y) {
      MixDenoised(image_.At(0, y), image_.width(), {map, low, high, Float(settings_.strength)},
                  alpha != nullptr ? alpha->Row(0, y) : nullptr, RowsOf(channel, y));
    });
  }

  const Denoise& settings_;
  const Setup& setup_;
  const FloatFrame& frame_;
  Primaries primaries_;
  Oidn device_;
  InterleavedImage image_;
  std::optional<InterleavedImage> albedo_;
  std::optional<InterleavedImage> normal_;
  std::optional<Silhouettes> silhouettes_;
  int filters_ = 1;
  int done_ = 0;
};

}  // namespace

std::vector<PassRequest> Denoise::GuideRequests(const Parameters& look) const {
  const auto& geometry = look.get<Geometry>();
  std::vector<PassRequest> requests;
  const auto add = [&](PassRole role, const std::string& layer, const char* key, const std::string& fallback) {
    const bool is_auto = layer.empty() || Lower(layer) == kAuto;
    if (Lower(layer) == "none") return;
    requests.push_back({.role = role,
                        .name = is_auto ? kAuto : layer,
                        .user = kName,
                        .key = key,
                        .optional = is_auto,
                        .fallback = fallback});
  };
  add(PassRole::kGuideAlbedo, albedo, "denoise.albedo", geometry.albedo);
  add(PassRole::kGuideNormal, normal, "denoise.normal", geometry.normal);
  return requests;
}

Needs Denoise::needs(const Setup& setup) const {
  constexpr uint64_t kMostPlanes = 7;  // What it takes besides is freed before the next step.
  Needs needs{.reach = Reach::kFrame,
              .writes = alpha ? Channels{kAlpha} : Channels(),
              .passes = GuideRequests(setup.look),
              .fills = true,
              .runs_alone = true,
              .border = 1,
              .bytes_per_pixel = kMostPlanes * sizeof(float)};
  if (alpha && setup.read_later.Has(kShade) && setup.get<ShadowCatcher>().is_found_unaided())
    needs.passes.push_back({.role = PassRole::kNoisyShadow, .user = kName, .optional = true});
  return needs;
}

void Denoise::Describe(FieldTable& table) {
  table.Add("strength", field::Number{&strength, {0, 1}}, "The share of the denoised picture. --denoise sets it to 1.");
  table.RestActIf([this] { return strength > 0; }, "denoise.strength is above 0, as with --denoise");
  table.Add("quality", field::OneOf(&quality, {"high", "balanced", "fast"}), "Lower ones take less time.");
  table.Add("albedo", field::Text{&albedo}, "The layer that tells it the surfaces' colours, or none.");
  table.Add("normal", field::Text{&normal}, "The layer that tells it their normals, or none.");
  table.Add("prefilter", field::Flag{&prefilter},
            "Denoises those two first, which keeps more detail and takes longer.");
  table.Add("alpha", field::Flag{&alpha},
            "Also denoises a shadow catcher's pass, and alpha if over 2% of the pixels are partly covered.");
  table.Use({"input.albedo", "input.normal"}, [this] { return active(); });
}

Denoise::Files Denoise::Load(const Loader& /*loader*/) const {
  if (active()) Oidn::Require();
  return {};
}

void Denoise::Prepare(const Setup& setup, StageList& stages) const {
  WholeFrame picture = *setup.picture;
  picture.window = picture.extent;
  const bool has_holes = setup.carried.Has(kAlpha) || !IsOpaque(picture.spec, picture.planes);
  Channels channels = has_holes ? Channels{kColor, kAlpha} : Channels{kColor};
  channels.Add(setup.carried.AlsoIn({kShade}));
  const Pass noisy_shadow = DeclaredPass(setup, PassRole::kNoisyShadow);
  const auto frame =
      picture.Copy(channels, [&] { return noisy_shadow.planes.empty() ? Stage() : ShadeStage(noisy_shadow); });

  const Pass albedo_pass = DeclaredPass(setup, PassRole::kGuideAlbedo);
  const Pass normal_pass = DeclaredPass(setup, PassRole::kGuideNormal);
  if (albedo_pass.planes.empty() && normal_pass.planes.empty() && !GuideRequests(setup.look).empty() &&
      setup.warnings != nullptr) {
    setup.warnings->emplace_back(
        "it has no albedo or normal pass to guide the denoiser, so fine detail may blur; render with them (Denoising "
        "Data "
        "in Blender), or name their files with passes.albedo.path and passes.normal.path");
  }

  const bool takes_alpha = alpha && has_holes && IsMuchPartlyCovered(*frame, setup.frame.display());
  const bool takes_shade = alpha && has_holes && channels.Has(kShade);
  FrameDenoiser denoiser(*this, setup, *frame);
  denoiser.ReadGuides(albedo_pass, normal_pass, 1 + Int(takes_alpha) + Int(takes_shade));
  if (takes_alpha) denoiser.DenoiseAlpha();
  if (takes_shade) denoiser.DenoiseShade();
  denoiser.DenoiseColor();
  picture.Give(frame, stages);
}

void NoisyPicture::Prepare(const Setup& setup, StageList& stages) const {
  if (!Applies(setup)) return;
  const std::vector<int> planes = setup.frame.PassFor(Request()).planes;
  stages.Add([planes](Pixels& run) { UnpackColorPass(run, planes, run); });
  stages.Append(LightFromPass(setup.frame.input, planes.front(), setup.working));
}

}  // namespace hdrgrade
