#include "ops/color/frame_mattes.h"

#include "image/gaussian.h"
#include "image/unpack.h"
#include "ops/finish/stored_light.h"

namespace hdrgrade {
namespace {

// Outside the display window, its edges are repeated.
void ReadHeld(StretchedGrid::Cursor& cursor, const Window& display, const Pixels& run, Run& out) {
  const int first = std::clamp(run.x, 0, display.width - 1);
  const int count = std::clamp(run.x + run.count, first + 1, display.width) - first;
  const int skip = std::clamp(first - run.x, 0, run.count - count);
  cursor.Read(first, std::clamp(run.y, 0, display.height - 1), count, {out.data() + skip});
  std::fill_n(out.data(), skip, out[skip]);
  std::fill(out.data() + skip + count, out.data() + run.count, out[skip + count - 1]);
}

}  // namespace

FrameMattes::FrameMattes(std::vector<size_t> wanted, bool over_alpha, const Setup& setup)
    : list_(setup.get<Mattes>()),
      decoding_(LightFromStored(setup.frame.input, setup.working)),
      wanted_(std::move(wanted)),
      recipes_(list_.entries.size()) {
  const Window display = setup.frame.display();
  for (const size_t index : list_.InOrder(wanted_)) {
    const Matte& matte = list_.entries[index];
    Recipe& recipe = recipes_[index];
    recipe.sources = SourcesOf(matte, setup.get<Geometry>(), setup, over_alpha);
    if (!matte.image.empty())
      recipe.grid = StretchedGrid::Over(setup.look.files<Mattes>().images.at(index), display.width, display.height);
    if (recipe.sources.empty() && !recipe.grid && !matte.add.empty()) recipe.start = 0;
    recipe.reads_input = matte.reads_input();
    for (const std::string& name : matte.add) recipe.parts.emplace_back(Combination::kAdd, list_.IndexOf(name));
    for (const std::string& name : matte.intersect)
      recipe.parts.emplace_back(Combination::kIntersect, list_.IndexOf(name));
    for (const std::string& name : matte.subtract)
      recipe.parts.emplace_back(Combination::kSubtract, list_.IndexOf(name));
    if (matte.feather > 0) recipe = Feathered(index, matte.feather, setup);
    recipe.inverts = matte.invert;
  }
}

FrameMattes::Recipe FrameMattes::Feathered(size_t index, double feather, const Setup& setup) const {
  const auto sharp = setup.picture->Copy({kAlpha}, [&] {
    return [index, reader = std::make_shared<Reader>(*this, std::vector{index})](Pixels& run) {
      reader->Read(run);
      run.alpha = reader->matte(index);
    };
  });
  Recipe recipe;
  recipe.grid = GaussianBlurred(sharp->Plane(kAlpha), feather * setup.frame.longer_side_across(),
                                feather * setup.frame.longer_side_down());
  return recipe;
}

FrameMattes::Reader::Reader(const FrameMattes& mattes, const std::vector<size_t>& wanted)
    : mattes_(mattes),
      order_(mattes.list_.InOrder(wanted, [&](size_t index) { return !mattes.recipes_[index].parts.empty(); })),
      cursors_(mattes.recipes_.size()),
      values_(mattes.recipes_.size()) {
  for (const size_t index : order_) {
    if (const auto& grid = mattes.recipes_[index].grid) cursors_[index].emplace(*grid);
  }
}

void FrameMattes::Reader::Read(const Pixels& run) {
  if (std::ranges::any_of(order_, [&](size_t index) { return mattes_.recipes_[index].reads_input; })) {
    const ImageSpec& spec = *run.side->spec;
    UnpackRepaired(spec, *run.side->planes, run.x + spec.display.x, run.y + spec.display.y, run.count, input_);
    mattes_.decoding_(input_);
  }
  for (const size_t index : order_) Compose(index, run);
}

void FrameMattes::Reader::Compose(size_t index, const Pixels& run) {
  const Recipe& recipe = mattes_.recipes_[index];
  Run& matte = values_[index];
  matte.values.fill(recipe.start);
  for (const MatteSource& source : recipe.sources) source(run, input_, matte);
  if (auto& cursor = cursors_[index]) {
    ReadHeld(*cursor, run.side->spec->display, run, stretched_);
    Combine(Combination::kIntersect, stretched_, run.count, matte);
  }
  for (const auto& [how, part] : recipe.parts) Combine(how, values_[part], run.count, matte);
  if (recipe.inverts) Combine(Combination::kInvert, matte, run.count, matte);
}

}  // namespace hdrgrade
