#include "ops/color/mattes.h"

#include "base/fail.h"
#include "base/text.h"
#include "ops/color/frame_mattes.h"
#include "ops/finish/views.h"

namespace hdrgrade {

void Mattes::Load(const Loader& loader) {
  for (Matte& matte : entries) {
    if (matte.image.empty()) continue;
    matte.loaded_image = std::make_shared<const Grid>(
        AsUsageError(fmt::format("{}.{}.image", kName, matte.name), [&] { return loader.first_channel(matte.image); }));
  }
}

void MatteView::Follow(const Mattes& mattes) {
  known.resize(mattes.entries.size());
  std::ranges::transform(mattes.entries, known.begin(), &Matte::name);
}

void MatteView::Show(std::string_view view) {
  constexpr std::string_view kPrefix = "matte:";
  matte = view.starts_with(kPrefix) ? view.substr(kPrefix.size()) : "";
  if (!view.starts_with(kPrefix) || std::ranges::count(known, FoldName(matte), FoldName) > 0) return;
  FailUsage("--view {}: the preset has no such matte; it has {}", view, known.empty() ? "none" : Join(known));
}

void MatteView::Prepare(const Setup& setup, StageList& stages) const { AddShownView(setup, stages); }

Needs MattesInUse::needs() const {
  Needs needs = list.NeedsOf(names);
  needs.Add(list.NeedsOf({shown}));
  needs.mattes = names.size();
  needs.makes_shown = !shown.empty();
  return needs;
}

void MattesInUse::Prepare(const Setup& setup, StageList& stages) const {
  const auto add = [&](const std::vector<std::string>& wanted, bool over_alpha,
                       void (*put)(std::span<Run>, SideChannels&)) {
    stages.AddPerWorker([put, mattes = std::make_shared<const FrameMattes>(list, wanted, over_alpha, setup)] {
      return [put, reader = std::make_shared<FrameMattes::Reader>(*mattes)](Pixels& run) {
        put(reader->Read(run), *run.side);
      };
    });
  };
  if (!names.empty()) add(names, true, [](std::span<Run> mattes, SideChannels& side) { side.mattes = mattes; });
  if (shown.empty()) return;
  add({shown}, false,
      [](std::span<Run> matte, SideChannels& side) { side.shown.r = side.shown.g = side.shown.b = matte.front(); });
}

}  // namespace hdrgrade
