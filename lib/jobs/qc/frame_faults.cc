#include "jobs/qc/frame_faults.h"

#include <isa-l/crc64.h>

#include <atomic>

#include "base/text.h"
#include "io/exr/exr_file.h"
#include "io/other_layers.h"
#include "jobs/checks/non_finite.h"
#include "jobs/checks/reports.h"
#include "measure/luminance_map.h"
#include "ops/finish/stored_light.h"
#include "pipeline/frame.h"
#include "stage/run_reader.h"

namespace hdrgrade {
namespace {

constexpr size_t kMostPlacesKept = 100;

// Each row's depends on its place, so that the rows' can be added in any order.
uint64_t ChecksumOfRow(const ImageSpec& spec, const Planes& planes, int y) {
  uint64_t checksum = static_cast<uint64_t>(int64_t{y} * kMaxSide + spec.data.x);
  for (int plane = 0; plane < Int(spec.planes.size()); ++plane) {
    if (plane == spec.alpha && planes.marks(y).opaque) continue;
    checksum = crc64_ecma_refl(checksum, planes.Row(plane, y),
                               Size(spec.data.width) * BytesPerSample(spec.planes[Size(plane)]));
  }
  return checksum;
}

// One scan gives both. `map` may be null.
uint64_t ScanForFaults(Frame& frame, const Window& shown, LuminanceMap* map) {
  const ImageSpec& spec = frame.spec();
  const StageList to_light = LightFromStored(spec, kRec709);
  std::atomic<uint64_t> checksum = 0;
  frame.Scan(false, {}, [&](const Frame::NextBand& next) {
    RunReader reader(spec, to_light, {});
    std::optional<LuminanceMap::Filler> filler;
    if (map != nullptr) filler.emplace(*map);
    Pixels stored;
    Run finite;
    while (const auto band = next()) {
      for (int y = band->begin; y < band->end; ++y) {
        checksum += ChecksumOfRow(spec, band->planes, y);
        if (!filler || !shown.has_row(y)) continue;
        const bool is_finite = band->planes.marks(y).finite;
        ForEachRun(shown.x, shown.right(), [&](int x, int count) {
          if (!is_finite) {
            UnpackStored(spec, band->planes, x, y, count, stored);
            MarkFinite(stored, finite);
          }
          filler->Add(reader.Read(band->planes, x, y, count), is_finite ? nullptr : &finite);
        });
      }
    }
    if (filler) filler->Finish();
  });
  return checksum;
}

void AddFireflies(const LuminanceMap& map, double mean, std::vector<Finding>& findings) {
  constexpr float kThreshold = 50;
  constexpr double kFloorInMeans = 100;
  if (mean <= 0) return;
  std::vector<LuminanceMap::LonePixel> flies = map.LonePixels(kThreshold, Float(kFloorInMeans * mean));
  if (flies.empty()) return;
  std::ranges::stable_sort(flies, std::greater(), &LuminanceMap::LonePixel::luminance);
  const LuminanceMap::LonePixel& worst = flies.front();
  Finding& finding = findings.emplace_back(
      Finding{Finding::Kind::kFireflies,
              fmt::format("{}{} at {},{} has a luminance of {:.4g}, {:.0f} times the mean",
                          Counted(std::ssize(flies), "lone pixel"), flies.size() > 1 ? "; the brightest" : "", worst.x,
                          worst.y, worst.luminance, Double(worst.luminance) / mean)});
  flies.resize(std::min(flies.size(), kMostPlacesKept));
  for (const LuminanceMap::LonePixel& fly : flies) finding.places.push_back({fly.x, fly.y, 1, 1});
}

void AddHoles(const Input& input, const LuminanceMap& map, std::vector<Finding>& findings) {
  constexpr size_t kMostNamed = 4;
  std::vector<Window> holes =
      map.Holes(input.exr && input.exr->headers.parts[input.exr->picture.part].codec.is_lossy());
  if (holes.empty()) return;
  std::vector<std::string> places;
  places.reserve(holes.size());
  for (const Window& hole : holes)
    places.push_back(fmt::format("at {},{} ({} x {})", hole.x, hole.y, hole.width, hole.height));
  holes.resize(std::min(holes.size(), kMostPlacesKept));
  findings.push_back({Finding::Kind::kHole, "exactly black " + JoinSome(places, kMostNamed), std::move(holes)});
}

FrameTraits TraitsOf(const Input& input) {
  const ImageSpec& spec = input.source->spec;
  FrameTraits traits{
      fmt::format("{} x {}", spec.display.width, spec.display.height), spec.color_space.name, {input.layer}};
  if (spec.has_alpha()) traits.layers.emplace_back("alpha");
  for (const OtherLayer& layer : OtherLayersOf(input)) traits.layers.push_back(layer.name);
  std::ranges::sort(traits.layers);
  return traits;
}

}  // namespace

FrameFaults LookAtFrame(const Input& input, int64_t max_pixels) {
  Frame frame(input.source);
  const ImageSpec& spec = frame.spec();
  const Window shown = Intersection(spec.data, spec.display);
  const bool is_light = spec.color_space.meaning != ColorSpace::Meaning::kData;
  std::optional<LuminanceMap> map;
  if (is_light && !shown.empty()) map.emplace(shown.From(spec.display));

  FrameFaults faults;
  faults.traits = TraitsOf(input);
  faults.checksum = ScanForFaults(frame, shown, map ? &*map : nullptr);
  if (const auto layers = FindNonFinite(input, frame.survey(), max_pixels); !layers.empty()) {
    Finding& finding = faults.findings.emplace_back(Finding{Finding::Kind::kNonFinite, NonFiniteInWords(layers)});
    for (const NonFiniteLayer& layer : layers) finding.places.push_back(layer.first);
  }
  if (map) faults.median = map->Median();
  faults.is_black = is_light && !faults.median && frame.survey().non_finite_pixels < spec.data.area();
  if (faults.is_black) faults.findings.push_back({Finding::Kind::kBlack, "no pixel has any light"});
  if (map && faults.median) {
    AddFireflies(*map, map->Sum() / Double(spec.display.area()), faults.findings);
    AddHoles(input, *map, faults.findings);
  }
  return faults;
}

}  // namespace hdrgrade
