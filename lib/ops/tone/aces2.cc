#include "ops/tone/aces2.h"

#include "base/format.h"
#include "ops/tone/aces2_kernel.h"

namespace hdrgrade {
namespace {

using aces2::kReferenceNits;

constexpr double kHdrNits = 1000;  // The Academy's first HDR level, and that of HLG's display.

}  // namespace

void Aces2::Describe(FieldTable& table) {
  table
      .Add("peak_nits", field::OptionalNumber{&peak_nits, {kReferenceNits, 10000}},
           "The display's brightest. If not set, 1000 for PQ and HLG output, else 100.")
      .Fixed();
  table.Add("gamut", field::OneOf(&gamut, {kAuto, "rec709", "p3d65", "rec2020"}),
            "What colours are kept within. With auto, p3d65 for Display P3, PQ and HLG output, else rec709.");
}

double Aces2::ChosenPeakNits(const std::optional<ColorSpace>& output) const {
  return peak_nits.value_or(output && output->transfer.is_hdr() ? kHdrNits : kReferenceNits);
}

Primaries Aces2::ChosenGamut(const std::optional<ColorSpace>& output) const {
  if (gamut != Gamut::kAuto) return gamut == Gamut::kRec709 ? kRec709 : gamut == Gamut::kP3D65 ? kP3D65 : kRec2020;
  return output && (output->transfer.is_hdr() || SamePrimaries(output->primaries, kP3D65)) ? kP3D65 : kRec709;
}

Aces2::Tables Aces2::TablesFor(const std::optional<ColorSpace>& output) const {
  return {output, aces2::TransformStage(aces2::Model(ChosenPeakNits(output), ChosenGamut(output)))};
}

void Aces2::AddStages(const Tables& tables, const Primaries& working, StageList& stages) const {
  const std::optional<ColorSpace>& output = tables.output;
  Primaries primaries = ChosenGamut(output);
  stages.AddConversion(working, kAp1);
  stages.Add(tables.transform ? tables.transform : TablesFor(output).transform);
  if (output && output->transfer.is_hdr()) {
    stages.AddMatrix(Scaling(kReferenceNits / output->transfer.white_nits));
  } else if (output && ChosenPeakNits(output) > kReferenceNits) {
    // Floats would keep what an SDR display cannot show.
    stages.Add(ClippedMatrixStage(Conversion(primaries, output->primaries)));
    primaries = output->primaries;
  }
  stages.AddConversion(primaries, working);
}

std::string Aces2::WarningAbout(const Tables& tables, const Transfer& transfer, bool is_integer) const {
  const std::optional<ColorSpace>& output = tables.output;
  if (transfer.curve == Transfer::Curve::kPq || (transfer.is_linear() && !is_integer)) return {};
  const double most = transfer.is_hdr() ? kHdrNits : kReferenceNits;
  if (ChosenPeakNits(output) <= most) return {};
  return fmt::format(
      "tonemap.aces2.peak_nits is {:g}, but this output clips at {:g} nits; output.color_space=rec2100_pq holds it all",
      ChosenPeakNits(output), most);
}

}  // namespace hdrgrade
