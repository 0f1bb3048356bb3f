#include "jobs/sheet/cell_list.h"

#include <filesystem>

#include "jobs/sheet/shown_layers.h"
#include "jobs/sheet/wedge.h"

namespace hdrgrade {
namespace {

// Keeps each sequence's first and last, and others evenly between; or with room for one, its middle.
void ThinSequences(size_t most, InputList& inputs) {
  for (const Segment& segment : SegmentsOf(inputs, false)) {
    if (inputs.items[segment.begin].sequence == Item::kStill) continue;
    std::vector<Item*> asked;
    for (size_t i = segment.begin; i < segment.end; ++i) {
      if (inputs.items[i].selected) asked.push_back(&inputs.items[i]);
    }
    if (asked.size() <= most) continue;
    for (Item* item : asked) item->selected = false;
    for (size_t n = 0; n < most; ++n)
      asked[most == 1 ? asked.size() / 2 : (n * (asked.size() - 1) + (most - 1) / 2) / (most - 1)]->selected = true;
  }
}

// The shortest that tells the frames apart: their names, or with their folders if two are alike.
std::vector<std::string> FrameNames(const InputList& inputs, const std::vector<size_t>& shown) {
  std::vector<std::string> names;
  for (const size_t i : shown) {
    const Item& item = inputs.items[i];
    names.push_back(item.path == "-"
                        ? "standard input"
                        : (std::filesystem::path(item.dir()) / std::filesystem::path(item.path).filename()).string());
  }
  const bool are_unique = std::set(names.begin(), names.end()).size() == names.size();
  for (size_t n = 0; n < shown.size(); ++n) {
    if (!are_unique || names[n].empty()) names[n] = inputs.items[shown[n]].path;
  }
  return names;
}

// A frame that cannot be opened has one, and fails in its turn.
std::vector<std::pair<std::string, bool>> LayersAndWhetherLight(const SheetJob& job, const InputList& inputs,
                                                                size_t index) {
  const Item& item = inputs.items[index];
  std::vector<std::pair<std::string, bool>> layers;
  if (job.shows_layers && item.fault == Item::Fault::kNone && FileStamp::Of(item.path).kind == FileStamp::Kind::kOther)
    FailUsage("--layers needs input files, and {} is a stream", item.path);
  if (job.shows_layers && item.can_be_read_twice()) {
    CaughtError(item.path, [&] {
      const ShownLayers shown(InputFile::Open(item.path), {.max_pixels = job.max_pixels});
      for (const ShownLayers::Layer& layer : shown.all()) layers.emplace_back(layer.name, !layer.data);
    });
  }
  if (layers.empty()) layers.emplace_back("", true);
  return layers;
}

void CheckCellCount(size_t count, bool has_sequences) {
  if (count > kMaxCells) {
    FailUsage("the sheet would pass the limit of {} cells; give fewer inputs or values{}", kMaxCells,
              has_sequences ? ", or a lower --max-cells" : "");
  }
}

}  // namespace

CellList::CellList(const SheetJob& job, InputList& inputs) {
  ThinSequences(Size(job.max_cells), inputs);
  std::vector<size_t> shown;
  for (size_t i = 0; i < inputs.items.size(); ++i) {
    if (inputs.items[i].selected) shown.push_back(i);
  }
  const size_t variants = job.variants.size();
  CheckCellCount(shown.size() * variants, !inputs.patterns.empty());

  const std::vector<std::string> names = FrameNames(inputs, shown);
  for (size_t n = 0; n < shown.size(); ++n) {
    for (const auto& [layer, is_light] : LayersAndWhetherLight(job, inputs, shown[n])) {
      if (is_light && std::ranges::count(light_layers, layer) == 0) light_layers.push_back(layer);
      const size_t first_output =
          is_light ? Size(std::ranges::find(light_layers, layer) - light_layers.begin()) * variants : 0;
      for (size_t variant = 0; variant < variants; ++variant) {
        std::vector<std::string> label;
        if (shown.size() > 1 || (layer.empty() && job.variants[variant].empty())) label.push_back(names[n]);
        if (!layer.empty()) label.push_back(layer);
        label.insert(label.end(), job.variants[variant].begin(), job.variants[variant].end());
        cells.push_back({shown[n], variant, first_output + variant, is_light ? std::nullopt : std::optional(layer),
                         std::move(label)});
      }
      CheckCellCount(cells.size(), !inputs.patterns.empty());
    }
  }
}

}  // namespace hdrgrade
