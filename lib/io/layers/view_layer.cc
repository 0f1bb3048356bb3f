#include "io/layers/view_layer.h"

#include <set>

#include "base/text.h"
#include "io/layers/renderers.h"

namespace hdrgrade {
namespace {

// Blender's compositor, whose result has no passes of its own.
constexpr std::string_view kComposite = "composite.";

// In lower case, each with its dot: what stands before a beauty pass's name.
std::set<std::string_view> ViewLayerPrefixes(const Layers& layers, const Layer* picture) {
  std::set<std::string_view> prefixes;
  for (const Layer* layer : layers) {
    const std::string_view pass = LastComponent(layer->base);
    const bool is_beauty = pass == "combined" || (picture != nullptr && pass == LastComponent(picture->base));
    if (is_beauty && pass.size() < layer->base.size() && !layer->bare)
      prefixes.insert(std::string_view(layer->base).substr(0, layer->base.size() - pass.size()));
  }
  return prefixes;
}

// The longest that it has, since a view layer's name may hold dots.
std::string_view PrefixOf(std::string_view base, const std::set<std::string_view>& prefixes) {
  for (std::string_view head = AllButLast(base); !head.empty(); head = AllButLast(head)) {
    if (const auto found = prefixes.find(base.substr(0, head.size() + 1)); found != prefixes.end()) return *found;
  }
  return {};
}

ViewLayer::Member MemberOf(const Layer& layer, std::string_view prefix) {
  const size_t start = std::min(Lower(layer.name).find(layer.base), layer.name.size());
  return {layer.name.substr(start, layer.base.size()).erase(0, prefix.size()), &layer};
}

// The layers of pass files. `own` is the picture's among the `prefixes` of its file. A pass file that knows nothing of
// that view layer may call its only one anything.
void AddJoined(const Layers& joined, const std::set<std::string_view>& prefixes, std::string_view own,
               std::vector<ViewLayer::Member>& members) {
  std::set<std::string_view> theirs = ViewLayerPrefixes(joined, nullptr);
  theirs.erase(kComposite);
  const bool has_own = !own.empty() && !Where(joined, [&](const Layer& l) { return l.base.starts_with(own); }).empty();
  for (const Layer* layer : joined) {
    std::string_view prefix = PrefixOf(layer->base, prefixes);
    if (!prefix.empty() && prefix != own) continue;
    if (prefix.empty() && !has_own && theirs.size() == 1) prefix = PrefixOf(layer->base, theirs);
    ViewLayer::Member member = MemberOf(*layer, prefix);
    const auto is_same = [&](const ViewLayer::Member& other) { return Lower(other.name) == Lower(member.name); };
    if (std::ranges::any_of(members, is_same)) member.name = layer->name;
    if (std::ranges::none_of(members, is_same)) members.push_back(std::move(member));
  }
}

}  // namespace

ViewLayer::ViewLayer(const FileLayers& layers, const LayerChoice& picture) {
  const auto in_view_of = [&](bool is_joined) {
    return Where(layers.all, [&](const Layer& l) {
      return (l.view.empty() || l.view == picture.view) && layers.parts[l.part()].is_joined == is_joined;
    });
  };
  const Layers in_view = in_view_of(false);
  const Layer* shown = layers.OwnerOf(picture.first_channel());
  std::set<std::string_view> prefixes = ViewLayerPrefixes(in_view, shown);
  std::string_view own = PrefixOf(shown->base, prefixes);
  const size_t rendered = prefixes.size() - prefixes.count(kComposite);
  if (rendered == 1 && (own.empty() || own == kComposite))
    own = *std::ranges::find_if(prefixes, [](std::string_view prefix) { return prefix != kComposite; });
  if (rendered > 1) hint = "; only the view layer of " + picture.name + " counts, and --layer chooses another";
  for (const Layer* layer : in_view) {
    const std::string_view prefix = PrefixOf(layer->base, prefixes);
    if (!prefix.empty() && prefix != own) continue;
    members.push_back(MemberOf(*layer, prefix));
  }
  AddJoined(in_view_of(true), prefixes, own, members);
}

ViewLayer::ViewLayer(const FileLayers& layers) {
  const std::set<std::string_view> prefixes = ViewLayerPrefixes(layers.all, nullptr);
  for (const Layer* layer : layers.all) members.push_back(MemberOf(*layer, PrefixOf(layer->base, prefixes)));
}

std::vector<ViewLayer::Member> ViewLayer::LightGroups() const {
  std::vector<Member> groups;
  std::set<std::string> names;  // One that is stored twice must not be mixed twice.
  for (const auto& [name, layer] : members) {
    const size_t length = name.find('_') + 1;
    if (length < name.size() && RankOfPass(&Renderer::light_group_prefix, Lower(name.substr(0, length))) &&
        layer->RgbCount() == 3 && names.insert(name.substr(length)).second)
      groups.push_back({name.substr(length), layer});
  }
  return groups;
}

std::vector<std::string> NamesOf(const std::vector<ViewLayer::Member>& members) {
  std::vector<std::string> names(members.size());
  std::ranges::transform(members, names.begin(), &ViewLayer::Member::name);
  return names;
}

}  // namespace hdrgrade
