#pragma once

#include "ops/color/corrections.h"
#include "ops/color/matte.h"

namespace hdrgrade {

// Only holds the list, which other operators follow.
struct Mattes : MatteList {
  static constexpr Phase kPhase = Phase::kScene;

  void Follow(const GeometrySettings& settings) { geometry = settings; }
  bool active() const { return false; }
  Needs needs() const { return {}; }
  void Describe(FieldTable& table) { DescribeEntries(table); }
  void Load(const Loader& loader);
  void Prepare(const Setup& /*setup*/, StageList& /*stages*/) const {}
};

// --view matte:NAME, as grey light.
struct MatteView {
  static constexpr const char* kName = "matte:NAME";
  static constexpr Phase kPhase = Phase::kView;

  std::string matte;
  std::vector<std::string> known;

  void Follow(const Mattes& mattes);
  // Throws a usage error for a matte that is not defined.
  void Show(std::string_view view);
  void Describe(FieldTable& table) const { table.RequireEntry(MatteList::kName, matte, kName); }
  bool active() const { return !matte.empty(); }
  Needs needs() const { return {.is_view = true, .exact_colors = true}; }
  void Prepare(const Setup& setup, StageList& stages) const;
};

// Works out the mattes of the corrections and of the view, in time for the lens to move them with the picture.
struct MattesInUse {
  static constexpr const char* kName = "matted corrections";
  static constexpr Phase kPhase = Phase::kOptics;

  MatteList list;
  std::vector<std::string> names;  // In the order of SideChannels::mattes.
  std::string shown;

  bool operator==(const MattesInUse&) const = default;
  void Follow(const Mattes& mattes) { list = mattes; }
  void Follow(const Corrections& corrections) { names = MattesOf(corrections.entries); }
  void Follow(const MatteView& view) { shown = view.matte; }
  bool active() const { return !names.empty() || !shown.empty(); }
  Needs needs() const;
  void Prepare(const Setup& setup, StageList& stages) const;
};

}  // namespace hdrgrade
