// Which layer is the picture, and which of its channels are colour and alpha.

#include <algorithm>
#include <climits>

#include "base/fail.h"
#include "base/text.h"
#include "io/layers/layer.h"
#include "io/layers/renderers.h"

namespace hdrgrade {
namespace {

using Kind = LayerChoice::Kind;

// What V-Ray shows in its frame buffer: the beauty, denoised and with lens effects.
constexpr int kNoBeauty = INT_MAX;

int BeautyRank(const Layer* layer) {
  const std::string_view base = layer->base;
  const std::string_view pass = LastComponent(base) == "combined" ? "combined"
                                : layer->bare                     ? base.substr(0, base.find('.'))
                                                                  : base;
  return RankOfPass(&Renderer::beauty, pass).value_or(kNoBeauty);
}

class Chooser : private FileLayers {
 public:
  using FileLayers::FileLayers;

  LayerChoice Automatic() const {
    std::string view;
    for (const PartChannels& part : parts) {
      if (view.empty()) view = part.multi_view.empty() ? part.view : part.multi_view.front();
    }
    LayerChoice choice = Best(Where(all, [&](const Layer& l) { return l.view.empty() || l.view == view; }));
    if (!Where(all, [&](const Layer& l) { return !l.view.empty() && l.view != view; }).empty()) {
      choice.reason += ", in the default view " + view;
    }
    const Layers results = Where(all, [](const Layer& l) { return l.base == kVrayResult && l.IsColor(); });
    if (!results.empty() && Where(results, [&](const Layer& l) { return l.name == choice.name; }).empty()) {
      choice.warning = fmt::format(
          "the layer {} is graded, but V-Ray's finished picture, with denoising and lens effects, is in another; "
          "--layer {} takes that one, and --layer {} confirms this one",
          choice.name, results.front()->name, choice.name);
    }
    return choice;
  }

  LayerChoice Named(const std::string& wanted) const {
    const std::string lower = Lower(wanted);
    const Layers found = Matches(wanted);
    if (!found.empty()) return Take(*found.front(), "asked for");
    if (const auto channel = FindChannel(wanted)) {
      const std::string_view name = LastComponent(parts[channel->part].channels[channel->channel]);
      const Layer& owner = *OwnerOf(*channel);
      const bool is_color = !owner.HoldsNoColor() && IsAmong({"r", "red", "g", "green", "b", "blue", "y"}, Lower(name));
      return {wanted,
              "asked for",
              Kind::kGrey,
              {channel, channel, channel},
              std::nullopt,
              channel->part,
              parts[channel->part].view,
              !is_color};
    }
    // A view, a part, or the layers under one prefix.
    const Layers group = Where(all, [&](const Layer& l) {
      return Lower(l.view) == lower || Lower(parts[l.part()].name) == lower || l.base.starts_with(lower + ".") ||
             (l.bare && l.base.empty() && (lower == "rgba" || lower == "rgb"));
    });
    if (!group.empty()) {
      LayerChoice choice = group.size() == 1 ? Take(*group.front(), "") : Best(group);
      choice.reason = "the picture in " + wanted + ", which was asked for";
      return choice;
    }
    std::vector<std::string> names;
    for (const Layer* layer : all) names.push_back(layer->name);
    FailFile(file, "has no layer {}{} Its layers are {}", wanted, DidYouMean(NearestName(wanted, names), "."),
             NamesOf(all));
  }

 private:
  std::optional<ChannelRef> AlphaFor(const Layer& layer) const {
    if (const auto own = layer.Alpha()) return own;
    const Layers candidates =
        Where(all, [&](const Layer& l) { return l.view == layer.view && l.deep == layer.deep && l.Alpha(); });
    Layers found = Where(candidates, [&](const Layer& l) { return l.bare && l.part() == layer.part(); });
    if (found.empty())
      found = Where(candidates, [](const Layer& l) {
        return (l.bare || IsAmong({"a", "alpha"}, l.base)) && l.RgbCount() == 0;
      });
    return found.empty() ? std::nullopt : found.front()->Alpha();
  }

  LayerChoice Take(const Layer& layer, std::string reason) const {
    LayerChoice choice{layer.name,      std::move(reason), Kind::kRgb, layer.Rgb(),
                       AlphaFor(layer), layer.part(),      layer.view, layer.HoldsNoColor()};
    std::vector<ChannelRef> others;
    for (const auto& channel : layer.channels) {
      if (channel.ref != layer.Alpha()) others.push_back(channel.ref);
    }
    if (layer.RgbCount() < 2) {
      const auto grey = layer.Find({"y", "r", "red", "g", "green", "b", "blue"});
      if (layer.IsLumaChroma()) {
        choice.kind = Kind::kLumaChroma;
        choice.color = {layer.Find({"y"}), layer.Find({"ry"}), layer.Find({"by"})};
      } else if (layer.HasXyz()) {
        choice.kind = layer.bare && !layer.IsData() ? Kind::kXyz : Kind::kRgb;
        choice.color = {layer.Find({"x"}), layer.Find({"y"}), layer.Find({"z"})};
      } else if (others.size() < 2 || (grey && !layer.Find({"x"}))) {
        choice.kind = Kind::kGrey;
        choice.color.fill(grey.value_or(others.empty() ? layer.channels.front().ref : others.front()));
      } else {
        choice.color = {others[0], others[1], others.size() > 2 ? std::optional(others[2]) : std::nullopt};
      }
    }
    if (choice.alpha == choice.color[0]) choice.alpha.reset();
    choice.part = choice.first_channel().part;
    return choice;
  }

  LayerChoice Best(const Layers& layers) const {
    const Layers colors = Where(layers, &Layer::IsColor);
    const Layers bare = Where(colors, [](const Layer& l) { return l.bare; });
    if (!bare.empty() && bare.front()->base.empty()) return Take(*bare.front(), "the root layer");

    // A part's own root outranks the layers inside it.
    Layers beauties = Where(colors, [&](const Layer& l) {
      return BeautyRank(&l) < kNoBeauty &&
             (l.bare || Where(bare, [&](const Layer& root) { return root.part() == l.part(); }).empty());
    });
    if (!beauties.empty()) {
      const int rank = BeautyRank(std::ranges::min(beauties, {}, BeautyRank));
      beauties = Where(beauties, [&](const Layer& l) { return BeautyRank(&l) == rank; });
      // Blender stores the compositor's result beside the view layers that it was made from.
      const Layers composite = Where(beauties, [](const Layer& l) { return l.base == "composite.combined"; });
      if (!composite.empty()) return Take(*composite.front(), "the compositor's result");
      if (beauties.size() == 1 || beauties.front()->bare) return Take(*beauties.front(), "it has a beauty pass's name");
      FailFile(file, "has several beauty passes: {}; pick one with --layer", NamesOf(beauties));
    }
    if (colors.size() == 1) return Take(*colors.front(), "the only colour layer");
    if (!bare.empty()) return Take(*bare.front(), "the first part with colour");
    if (!colors.empty())
      FailFile(file, "has several colour layers and no beauty pass: {}; pick one with --layer", NamesOf(colors));
    return WithoutRgb(layers);
  }

  LayerChoice WithoutRgb(const Layers& layers) const {
    const Layers roots =
        Where(layers, [](const Layer& l) { return l.bare && !l.IsData() && (l.Find({"y"}) || l.RgbCount() > 0); });
    if (!roots.empty()) return Take(*roots.front(), "the root layer");
    const Layers flat = Where(layers, [](const Layer& l) { return !l.deep; });
    if (flat.empty()) FailFile(file, "is a deep image without colour; its channels are {}", ChannelNames(parts));
    const Layers filled = Where(flat, [](const Layer& l) { return l.channels.size() > 1 || !l.Alpha(); });
    const Layer& only = *(filled.empty() ? flat : filled).front();
    if (filled.size() <= 1 && only.channels.size() <= (only.Alpha() ? 2U : 1U)) return Take(only, "the only channel");
    FailFile(file, "has no colour layer; its layers are {}; to see one of them anyway, name it with --layer",
             NamesOf(layers));
  }
};

}  // namespace

LayerChoice ChooseLayer(const std::vector<PartChannels>& parts, const std::string& wanted, const std::string& file) {
  if (std::ranges::all_of(parts, [](const PartChannels& part) { return part.channels.empty(); }))
    FailFile(file, "has no channels");
  const Chooser chooser(parts, file);
  return wanted.empty() || Lower(wanted) == "auto" ? chooser.Automatic() : chooser.Named(wanted);
}

}  // namespace hdrgrade
