#include "jobs/sheet/sheet.h"

#include "base/text.h"
#include "console.h"
#include "jobs/sheet/wedge.h"
#include "preset/cell_settings.h"
#include "resolver.h"

namespace hdrgrade {
namespace {

std::vector<std::string> AllValuesOf(const std::string& key, const Arguments& arguments, Resolver& resolver) {
  return key == "preset" ? PresetsToCompare() : TonemapsToCompare(resolver.For({arguments})({}).front());
}

Wedge WedgeFrom(const std::string& text, const Arguments& arguments, Resolver& resolver) {
  Wedge wedge = Wedge::Parse(text);
  const std::string key = FoldName(wedge.key);
  if (IsDecidedBySheet(key)) FailUsage("--vary cannot change {}, which is the same for the whole sheet", wedge.key);
  // A short flag outranks the key that it stands for.
  for (const auto& [name, flag, is_given] : {std::tuple("tonemap.operator", "--tonemap", arguments.tonemap.has_value()),
                                             {"input.layer", "--layer", arguments.layer.has_value()},
                                             {"input.layer", "--layers", arguments.layers},
                                             {"exposure.fps", "--fps", arguments.fps.has_value()},
                                             {"output.background", "--background", arguments.background.has_value()}}) {
    if (key == name && is_given) FailUsage("--vary cannot change {}, since {} sets it", wedge.key, flag);
  }
  if (key != "preset" && key != "tonemap") return wedge;
  std::vector<std::string> values;
  for (const std::string& value : wedge.values) {
    const std::vector<std::string> named =
        Lower(value) == "all" ? AllValuesOf(key, arguments, resolver) : std::vector{value};
    values.insert(values.end(), named.begin(), named.end());
  }
  return {wedge.key, values};
}

// Returns its part of the label.
std::string ApplyValue(const std::string& key, const std::string& value, OutputArguments& variant) {
  const std::string name = FoldName(key);
  if (name == "preset") {
    variant.presets.push_back(value);
  } else if (name == "tonemap") {
    variant.tonemap = value;
  } else if (name == "exposure") {
    variant.exposure = StopsIn(value, "--vary exposure");
  } else {
    variant.sets.push_back(key + "=" + value);
  }
  return key + "=" + value;
}

// Sets the job's variants, and returns each one's flags.
std::vector<OutputArguments> AddVariants(const Arguments& arguments, Resolver& resolver, SheetJob& job) {
  if (arguments.wedges.size() > 2)
    FailUsage("--vary is given {} times, expected at most two: columns and rows", arguments.wedges.size());
  std::vector<OutputArguments> variants{arguments};
  std::string first_key;
  for (const std::string& text : arguments.wedges) {
    const Wedge wedge = WedgeFrom(text, arguments, resolver);
    // One preset may be laid on another.
    if (FoldName(wedge.key) == first_key && first_key != "preset") FailUsage("--vary has {} twice", wedge.key);
    if (first_key.empty()) job.first_key_values = wedge.values.size();
    first_key = FoldName(wedge.key);
    if (variants.size() * wedge.values.size() > kMaxCells) FailUsage("--vary passes the limit of {} cells", kMaxCells);
    const std::vector<OutputArguments> before = std::exchange(variants, {});
    const std::vector<std::vector<std::string>> labels = std::exchange(job.variants, {});
    for (const std::string& value : wedge.values) {
      for (size_t i = 0; i < before.size(); ++i)
        job.variants.emplace_back(labels[i]).push_back(ApplyValue(wedge.key, value, variants.emplace_back(before[i])));
    }
  }
  return variants;
}

}  // namespace

int SheetCommand(const Arguments& arguments) {
  if (arguments.layers && arguments.layer)
    FailUsage("--layers shows every layer, and --layer one; give one of the two");
  HasStandardOutputForText(arguments, "the sheet");
  Resolver resolver(arguments);
  SheetJob job{.grade = GradeJobFrom(arguments),
               .settings_for = nullptr,
               .shows_layers = arguments.layers,
               .cell_width = arguments.cell,
               .columns = arguments.columns,
               .max_cells = arguments.max_cells,
               .max_pixels = arguments.max_pixels};
  job.grade.is_sheet = true;
  job.settings_for = resolver.For(AddVariants(arguments, resolver, job));

  Console console(arguments);
  const SheetResult result = RunSheetJob(job, console.AsObserver());
  console.ClearProgress();
  const std::string state = UpdateState(result.is_skipped, result.why_stale);
  if (arguments.dry_run) {
    for (const std::string& label : result.labels)
      PrintLineIfWanted(fmt::format("{} -> {}{}", label, arguments.output, state));
  } else if (!state.empty()) {
    console.Detail(arguments.output + state);
  }
  if (arguments.json && !arguments.dry_run && !result.json.empty()) PrintData(result.json);
  return result.exit_code;
}

}  // namespace hdrgrade
