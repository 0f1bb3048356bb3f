#include "ops/color/corrections.h"

#include <algorithm>
#include <cmath>

#include "ops/color/matte.h"
#include "ops/color/white_balance.h"
#include "ops/finish/transfer.h"

namespace hdrgrade {
namespace {

using Place = Correction::Place;

// From the colour filter on, for colours that are in the correction's space.
void AddColorTools(const Correction& tools, const Primaries& working, StageList& stages) {
  const bool in_aces = tools.space == Correction::Space::kAces;
  const Vec3 luminance = LuminanceWeights(in_aces ? kAp1 : working);
  const Vec3 filter = tools.color_filter.In(working);
  stages.Add(tools.split_toning.active() ? SplitToningStage(filter, tools.split_toning, luminance)
                                         : ColorFilterStage(filter));
  if (tools.ranges.active()) {
    stages.Add(ToneRangesStage(tools.channel_mixer, tools.ranges, luminance));
  } else {
    stages.AddMatrix(tools.channel_mixer);
  }
  if (tools.wheels.active()) stages.Add(LiftGammaGainStage(tools.wheels));
  Curves no_curves;
  no_curves.preserve = tools.curves.preserve;
  // Unity reads lum_vs_sat by Rec.709's weights, also on AP1 values.
  (tools.curves.enabled ? tools.curves : no_curves)
      .AddStages({luminance, in_aces ? LuminanceWeights(kRec709) : luminance, tools.hue_shift, tools.saturation},
                 stages);
}

bool AnyActsAt(Place place, const std::vector<Correction>& entries) {
  return std::ranges::any_of(entries, [place](const Correction& entry) { return entry.acts_at(place); });
}

Channel MatteOf(const Correction& entry, const Setup& setup) {
  return Mattes::ChannelOf(setup.get<Mattes>().IndexOf(entry.matte));
}

Needs NeedsAt(Place place, const Setup& setup) {
  Needs needs{.settings = {typeid(Corrections), typeid(Mattes)}};
  for (const Correction& entry : setup.get<Corrections>().entries) {
    if (!entry.matte.empty() && entry.acts_at(place)) needs.reads.Add({MatteOf(entry, setup)});
  }
  return needs;
}

// Lone colours have no mattes, so for them an entry with one is left out.
void AddEntries(Place place, const std::vector<Correction>& entries, const Setup& setup, StageList& stages) {
  for (const Correction& entry : entries) {
    if (!entry.acts_at(place)) continue;
    StageList own;
    entry.AddStages(setup.working, own);
    if (!entry.matte.empty()) {
      if (const Channel matte = MatteOf(entry, setup); setup.carried.Has(matte))
        stages.Add(MattedStage(own, entry.strength, matte));
    } else if (entry.strength == 1) {
      stages.Append(own);
    } else {
      stages.Add(MixedStage({}, own, entry.strength));
    }
  }
}

}  // namespace

bool Correction::drops_negatives() const {
  return color_filter.linear != Color::Grey(1).linear || split_toning.active() || channel_mixer.rows != Mat3().rows ||
         ranges.active() || wheels.active() || hue_shift != 0 || saturation != 1 || curves.active();
}

bool Correction::acts_at(Place where) const {
  return enabled && strength > 0 && place == where &&
         (exposure != 0 || clip || temperature != 0 || tint != 0 || contrast != 1 || drops_negatives());
}

void Correction::Describe(FieldTable& table) {
  using field::Number;
  using field::Numbers;
  using field::PerChannel;
  constexpr Range kShare{0, 1};
  constexpr Range kMix{-100, 100};
  constexpr Range kGain{0, 100};
  constexpr Range kLuminance{0, 1e6};
  table.Add("enabled", field::Flag{&enabled}, "False switches the entry off and keeps its settings.");
  table.RestActIf([this] { return enabled; }, table.FullKey("enabled") + " is true");
  table.Add("strength", Number{&strength, kShare}, "Mixes the results with and without the entry.");
  table.RestActIf([this] { return strength > 0; }, table.FullKey("strength") + " is above 0");
  table.Add("matte", field::Text{&matte}, "The name of a matte, which multiplies the strength.");
  table.RequireEntry(Mattes::kName, matte, "matte");
  table.Add("stage", field::OneOf(&place, {"scene", "display"}), "Before the tone map, or after it.");
  table.Add("space", field::OneOf(&space, {"working", "aces"}),
            "With aces, contrast works in ACEScc and the tools after it in AP1, as in Unity under ACES.");
  table.Add("exposure", Number{&exposure, {-40, 40}}, "In stops.").Usually(kUsualStops);
  table.Add("clip", field::OptionalNumber{&clip, {1e-9, 1e12}},
            "Then limits each channel to the range from 0 to this.");
  DescribeBalance(temperature, tint, table);
  table.Add("contrast", Number{&contrast, {0, 4}}, "Stretches a logarithm of the light around middle grey.")
      .Usually({0.5, 1.5});
  table.Add("color_filter", field::Rgb{&color_filter}, "Multiplies the colour.");
  table.Add("split_toning.shadows", Numbers{split_toning.shadows, kShare},
            "The shadows' tint, as a colour picker shows it. 0.5 is none.");
  table.Add("split_toning.highlights", Numbers{split_toning.highlights, kShare}, "The same for the highlights.");
  table.Add("split_toning.balance", Number{&split_toning.balance, {-1, 1}}, "Positive counts more as highlights.");
  table.Add("channel_mixer.red", Numbers{channel_mixer.rows[0], kMix}, "The new red's shares of red, green and blue.");
  table.Add("channel_mixer.green", Numbers{channel_mixer.rows[1], kMix}, "The new green's.");
  table.Add("channel_mixer.blue", Numbers{channel_mixer.rows[2], kMix}, "The new blue's.");
  table.Add("shadows", PerChannel{&ranges.shadows, kGain}, "Multiplies the shadows.").Usually(kUsualFactors);
  table.Add("midtones", PerChannel{&ranges.midtones, kGain}, "Multiplies the mid-tones.").Usually(kUsualFactors);
  table.Add("highlights", PerChannel{&ranges.highlights, kGain}, "Multiplies the highlights.").Usually(kUsualFactors);
  table.Add("shadows_range", Numbers{ranges.shadows_range, kLuminance}, "The luminances over which the shadows end.");
  table.Add("highlights_range", Numbers{ranges.highlights_range, kLuminance}, "Those over which the highlights begin.");
  table.Add("lift", PerChannel{&wheels.lift, {-10, 10}}, "Is added after the gain.").Usually({-0.1, 0.1});
  table.Add("gamma", PerChannel{&wheels.gamma, {0.001, 10}}, "Then follows as a root, so above 1 is brighter.")
      .Usually({0.5, 1.5});
  table.Add("gain", PerChannel{&wheels.gain, {-10, 100}}, "Multiplies each channel.").Usually(kUsualFactors);
  table.Add("hue_shift", Number{&hue_shift, {-180, 180}}, "In degrees, from red towards yellow.");
  table.Add("saturation", Number{&saturation, {0, 10}}, "0 is grey.").Usually(kUsualFactors);
  table.ActIf(
      {"split_toning.balance"}, [this] { return split_toning.active(); }, "the split toning has a tint");
  table.ActIf(
      {"shadows_range", "highlights_range"}, [this] { return ranges.active(); },
      "the entry's shadows, midtones or highlights is not 1");
  table.Use({table.FullKey("curves.preserve")}, [this] { return saturation != 1 || hue_shift != 0; });
  table.AddOperator(curves, false);
}

void Correction::AddStages(const Primaries& working, StageList& stages) const {
  // The clip goes first, so that the exposure can merge with the next matrix.
  if (clip) stages.Add(ClampStage(0, Float(*clip / std::exp2(exposure))));
  stages.AddMatrix(Scaling(std::exp2(exposure)));
  if (temperature != 0 || tint != 0) stages.AddMatrix(BalanceMatrix(temperature, tint, working));
  const bool in_aces = space == Space::kAces;
  if (contrast != 1 && !in_aces) stages.Add(LogCContrastStage(contrast));
  if (contrast != 1 && in_aces) {
    stages.AddConversion(working, kAp0);
    stages.Add(AcesCcContrastStage(contrast));
    stages.AddConversion(kAp0, working);
  }
  if (!drops_negatives()) return;
  if (in_aces) stages.AddConversion(working, kAp1);
  AddColorTools(*this, working, stages);
  if (in_aces) stages.AddConversion(kAp1, working);
}

bool Corrections::active() const { return AnyActsAt(Place::kScene, entries); }

Needs Corrections::needs(const Setup& setup) const { return NeedsAt(Place::kScene, setup); }

void Corrections::Describe(FieldTable& table) {
  table.AddList(kName, entries,
                "They apply in order. A later preset merges its entries by name, and appends new ones.");
}

void Corrections::Prepare(const Setup& setup, StageList& stages) const {
  AddEntries(Place::kScene, entries, setup, stages);
}

bool DisplayCorrections::active(const Setup& setup) const {
  return AnyActsAt(Place::kDisplay, setup.get<Corrections>().entries);
}

Needs DisplayCorrections::needs(const Setup& setup) const { return NeedsAt(Place::kDisplay, setup); }

// The result is encoded again, since a LUT after it takes that encoding.
void DisplayCorrections::Prepare(const Setup& setup, StageList& stages) const {
  const ColorSpace working = IdentifyColorSpace(setup.working, Transfer());
  if (stages.encoding) AddRecoding(*stages.encoding, working, stages);
  AddEntries(Place::kDisplay, setup.get<Corrections>().entries, setup, stages);
  if (stages.encoding) AddRecoding(working, *stages.encoding, stages);
}

}  // namespace hdrgrade
