#include "help.h"

#include <CLI/CLI.hpp>

#include "base/format.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

std::string HelpLine(const std::string& name, const std::string& description) {
  return fmt::format("  {:<29} {}\n", name, description);
}

// Such as "-o,--output PATH REQUIRED".
std::string FlagWords(const CLI::Option& option) {
  std::string words;
  for (const std::string& name : option.get_snames()) words += "-" + name + ",";
  words += "--" + option.get_lnames().front();
  if (option.get_items_expected_max() > 0) words += " " + option.get_type_name();
  return words + (option.get_required() ? " REQUIRED" : "");
}

// Such as "INPUT..." or "IMAGE IMAGE".
std::string PositionalWords(const CLI::Option& option) {
  const std::string name = option.get_name(/*positional=*/true);
  if (option.get_expected_max() == option.get_expected_min())
    return Join(std::vector(static_cast<size_t>(option.get_expected_min()), name), " ");
  return option.get_required() ? name + "..." : "[" + name + "...]";
}

}  // namespace

std::string HelpFor(const CLI::App& command, const std::string& path) {
  std::string usage = "Usage: " + path + " [OPTIONS]";
  std::string positionals;
  std::string flags;
  std::string subcommands;
  for (const CLI::Option* option : command.get_options()) {
    if (option->get_positional()) {
      usage += " " + PositionalWords(*option);
      positionals += HelpLine(option->get_name(/*positional=*/true), option->get_description());
    } else {
      flags += HelpLine(FlagWords(*option), option->get_description());
    }
  }
  for (const CLI::App* subcommand : command.get_subcommands([](const CLI::App*) { return true; }))
    subcommands += HelpLine(subcommand->get_name(), subcommand->get_description());

  std::string text = command.get_description() + "\n" + usage + (subcommands.empty() ? "\n" : " SUBCOMMAND\n");
  const auto add = [&](const char* heading, const std::string& lines) {
    if (!lines.empty()) text += fmt::format("\n{}:\n{}", heading, lines);
  };
  add("Positionals", positionals);
  add("Options", flags);
  add("Subcommands", subcommands);
  const std::string footer = command.get_footer();
  if (const size_t last = footer.find_last_not_of('\n'); last != std::string::npos)
    text += "\n" + footer.substr(0, last + 1) + "\n";
  return text;
}

}  // namespace hdrgrade
