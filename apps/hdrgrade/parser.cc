#include "parser.h"

#include <CLI/CLI.hpp>
#include <algorithm>

#include "base/parallel.h"
#include "base/text.h"
#include "console.h"
#include "grammar.h"
#include "word_order.h"

namespace hdrgrade {
namespace {

class Parser {
 public:
  explicit Parser(Arguments& arguments) : commands_(DefineCommands(app_, arguments)) {}

  // Fills the arguments. Gives no command if it has printed the help or the version.
  std::optional<Command> Parse(std::vector<std::string> words) {
    words = CommandFirst(std::move(words), Words());
    std::ranges::reverse(words);
    try {
      app_.parse(words);
    } catch (const CLI::Success& request) {
      std::ostringstream text;
      app_.exit(request, text, text);
      PrintData(text.str());
      return std::nullopt;
    } catch (const CLI::ParseError& error) {
      FailUsage("{}; see `hdrgrade {}--help`", Explain(error), Chosen() == &app_ ? "" : Path(Chosen()));
    }
    return commands_.at(Chosen());
  }

 private:
  Vocabulary Words() {
    Vocabulary vocabulary;
    for (const auto& [command, run] : commands_) {
      const CLI::App* parent = command->get_parent();
      if (parent == &app_) vocabulary.commands.try_emplace(command->get_name());
      if (parent != &app_) vocabulary.commands[parent->get_name()].push_back(command->get_name());
      for (const CLI::Option* option : command->get_options()) {
        if (option->get_items_expected_max() == 0) continue;
        for (const std::string& name : option->get_snames()) vocabulary.flags_with_values.insert("-" + name);
        for (const std::string& name : option->get_lnames()) vocabulary.flags_with_values.insert("--" + name);
      }
    }
    return vocabulary;
  }

  CLI::App* Chosen() {
    CLI::App* command = &app_;
    while (!command->get_subcommands().empty()) command = command->get_subcommands().front();
    return command;
  }

  static std::string Path(const CLI::App* command) {
    return command->get_parent() == nullptr ? "" : Path(command->get_parent()) + command->get_name() + " ";
  }

  // An unknown flag explains most other complaints, so it comes first.
  std::string Explain(const CLI::ParseError& error) {
    std::vector<std::string> known;
    for (const CLI::Option* option : Chosen()->get_options()) {
      for (const std::string& name : option->get_lnames()) known.push_back("--" + name);
    }
    for (const std::string& word : app_.remaining(true)) {
      if (!word.starts_with('-') || word == "--") continue;
      return fmt::format("unknown flag {}{}", word, DidYouMean(NearestName(word.substr(0, word.find('=')), known)));
    }
    return error.what();
  }

  CLI::App app_{"Grades HDR renders: exposure, bloom, white balance, curves and tone mapping.", "hdrgrade"};
  std::map<const CLI::App*, Command> commands_;
};

}  // namespace

int ParseAndRun(std::vector<std::string> words) {
  Arguments arguments;
  // The parser is gone before the command runs, which can then use its memory.
  const std::optional<Command> command = Parser(arguments).Parse(std::move(words));
  int exit_code = 0;
  if (command) WithThreads(arguments.threads, [&] { exit_code = (*command)(arguments); });
  return exit_code;
}

}  // namespace hdrgrade
