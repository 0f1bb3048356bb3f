#include "ops/finish/overlays.h"

#include <cmath>

#include "ops/finish/premultiply.h"
#include "ops/finish/route.h"
#include "ops/finish/transfer.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "ops/finish/overlays.cc"
#include <hwy/foreach_target.h>

#include "image/rgb-inl.h"

HWY_BEFORE_NAMESPACE();
namespace hdrgrade::HWY_NAMESPACE {

// Both are premultiplied light.
void BlendOver(const Pixels& over, float opacity, Pixels& under) {
  for (int i = 0, count = under.count; i < count; i += kLanes) {
    const V shows = 1.F - Load(over.alpha, i) * opacity;
    StoreRgb(Clamp(LoadRgb(under, i) * shows + LoadRgb(over, i) * Splat(opacity), -kMaxValue, kMaxValue), under, i);
    Store(1.F - (1.F - Load(under.alpha, i)) * shows, under.alpha, i);
  }
}

// Where the overlay is clear, the run keeps its very values. The overlay gets no gain from a gain map.
void TakeOverlaid(const Pixels& over, float opacity, const Pixels& blended, Run* gains, Pixels& p) {
  for (int i = 0, count = p.count; i < count; i += kLanes) {
    const V alpha = Load(over.alpha, i);
    const Mask touched = hn::Max(alpha, Largest(LoadRgb(over, i))) > 0.F;
    StoreRgb(Select(touched, LoadRgb(blended, i), LoadRgb(p, i)), p, i);
    Store(Select(touched, Load(blended.alpha, i), Load(p.alpha, i)), p.alpha, i);
    if (gains != nullptr) Store(Mix(Load(*gains, i), Splat(1), alpha * opacity), *gains, i);
  }
}

}  // namespace hdrgrade::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hdrgrade {

HWY_EXPORT(BlendOver);
HWY_EXPORT(TakeOverlaid);

namespace {

std::string PathKeyOf(const Overlay& entry) { return fmt::format("{}.{}.path", Overlays::kName, entry.name); }

// Between an output's values and premultiplied light.
struct OutputCoding {
  explicit OutputCoding(const OutputSpec& output) {
    const Transfer& transfer = output.color_space.transfer;
    const bool is_straight = output.alpha == AlphaStorage::kStraight;
    const bool is_encoded_with_alpha = output.alpha == AlphaStorage::kPremultiplied && !transfer.is_linear();
    if (is_encoded_with_alpha) decode.Add(UnpremultiplyStage());
    if (output.is_integer()) decode.Add(ClampStage(0, 1));
    AddDecoding(transfer, decode);
    if (is_straight || is_encoded_with_alpha) {
      decode.Add(PremultiplyStage(is_encoded_with_alpha));
      encode.Add(UnpremultiplyStage());
    }
    AddEncoding(transfer, encode);
    if (is_encoded_with_alpha) encode.Add(PremultiplyStage(true));
  }

  StageList decode;
  StageList encode;
};

}  // namespace

void Overlay::Describe(FieldTable& table) {
  table.Add("enabled", field::Flag{&enabled}, "False switches the entry off and keeps its settings.");
  table.RestActIf([this] { return enabled; }, table.FullKey("enabled") + " is true");
  table.Add("path", field::Path{&path, {}, true}, "The picture. It may hold a frame pattern or {stem}.");
  table.RestActIf([this] { return !path.empty(); }, table.FullKey("path") + " names a picture");
  table.Add("position",
            field::OneOf(&position, {"top_left", "top_center", "top_right", "left", "center", "right", "bottom_left",
                                     "bottom_center", "bottom_right"}),
            "Where it lies in the output.");
  table.Add("size", field::Number{&size, {0.001, 1}}, "Its width, as a share of the output's.");
  table.Add("margin", field::Number{&margin, {0, 0.5}},
            "Its distance from the edges, as a share of the output's width.");
  table.Add("opacity", field::Number{&opacity, {0, 1}}, "Multiplies its alpha.");
  table.ActIf(
      {"margin"}, [this] { return position != Position::kCenter; }, table.FullKey("position") + " is not center");
}

Window Overlay::PlaceIn(const OutputSpec& output, const ImageSpec& picture) const {
  const Window frame = output.display;
  const int width = FittedSide(size * frame.width);
  const double tallness = picture.display.height / (Double(picture.display.width) * picture.pixel_aspect);
  const int height = FittedSide(width * Double(output.pixel_aspect) * tallness);
  const auto start = [](int third, int room, double gap) {
    const int pixels = Int(std::lround(gap));
    return std::array{pixels, room / 2, room - pixels}[Size(third)];
  };
  const double gap = margin * frame.width;
  return {start(Int(position) % 3, frame.width - width, gap),
          start(Int(position) / 3, frame.height - height, gap * output.pixel_aspect), width, height};
}

Needs Overlays::needs() const {
  Needs needs{.reach = Reach::kPixel, .fills = true};
  for (const Overlay& entry : entries) {
    if (entry.has_picture()) needs.files.push_back(entry.path);
  }
  return needs;
}

void Overlays::Describe(FieldTable& table) {
  table.AddList(kName, entries, "Pictures, such as a logo, that are laid over the output in turn and never graded.",
                kMaxEntries);
}

Overlays::Files Overlays::Load(const Loader& loader) const {
  Files files;
  for (const Overlay& entry : entries) {
    const ExtraPicture& picture = files.pictures.emplace_back(
        entry.has_picture() ? ExtraPicture(loader, PathKeyOf(entry), entry.path) : ExtraPicture());
    try {
      if (!picture.empty()) picture.Check();
    } catch (const Error& error) {
      FailUsage("{}", error.what());
    }
  }
  return files;
}

Overlays::Files Overlays::LoadFrame(const FrameLoader& loader, const Files& for_all) const {
  Files files = for_all;
  files.pictures.resize(entries.size());
  for (size_t i = 0; i < entries.size(); ++i) {
    if (entries[i].active())
      files.pictures[i] = files.pictures[i].ForFrame(loader, PathKeyOf(entries[i]), entries[i].path);
  }
  return files;
}

bool Overlays::Applies(const Setup& setup) const { return setup.route->result < Result::kView; }

void Overlays::Prepare(const Setup& setup, StageList& stages) const {
  const OutputSpec& output = setup.output;
  for (size_t i = 0; i < entries.size(); ++i) {
    if (!entries[i].active()) continue;
    const ExtraPicture& picture = setup.look.files<Overlays>().pictures.at(i);
    picture.Check();
    picture.AddWarningsTo(setup.warnings);
    const auto fitted =
        std::make_shared<const FittedPicture>(picture, entries[i].PlaceIn(output, picture.spec()),
                                              output.display.From(output.display), output.color_space.primaries);
    stages.AddPerWorker([fitted, coding = OutputCoding(output), opacity = Float(entries[i].opacity),
                         has_gain = output.gain_map_peak.has_value()] {
      return [=, reader = std::make_shared<FittedPicture::Reader>(*fitted)](Pixels& run) {
        if (Intersection(run.window(), fitted->visible()).empty()) return;
        const Pixels& over = reader->Read(run);
        Pixels blended = run;
        coding.decode(blended);
        HWY_DYNAMIC_DISPATCH(BlendOver)(over, opacity, blended);
        coding.encode(blended);
        HWY_DYNAMIC_DISPATCH(TakeOverlaid)(over, opacity, blended, has_gain ? &run.Plane(kGain) : nullptr, run);
      };
    });
  }
}

}  // namespace hdrgrade
#endif
