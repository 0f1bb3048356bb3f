#include "word_order.h"

#include <algorithm>
#include <filesystem>

#include "base/fail.h"
#include "base/text.h"

namespace hdrgrade {
namespace {

using Word = std::vector<std::string>::iterator;

bool Exists(const std::string& path) {
  std::error_code error;
  return std::filesystem::exists(path, error);
}

bool TakesNextWord(const std::string& flag, const Vocabulary& vocabulary) {
  if (flag.starts_with("--")) return vocabulary.flags_with_values.contains(flag);
  // In -qp the last flag takes the next word. In -pq the first takes the rest of this one.
  for (size_t i = 1; i < flag.size(); ++i) {
    if (vocabulary.flags_with_values.contains({'-', flag[i]})) return i + 1 == flag.size();
  }
  return false;
}

// The first word that is neither a flag nor a flag's value. Help, the version and "--" count as such words.
Word FirstPlainWord(Word word, Word end, const Vocabulary& vocabulary) {
  while (word != end && word->size() > 1 && word->starts_with('-') && *word != "--" && *word != "-h" &&
         *word != "--help" && *word != "--version") {
    word += TakesNextWord(*word, vocabulary) && word + 1 != end ? 2 : 1;
  }
  return word;
}

bool IsOutputFlag(const std::string& word) { return word.starts_with("-o") || word.starts_with("--output"); }

// After -q, -v and -j a command's name is the command. After other flags, a file of that name is an input. So it is
// with -o, if the command takes none and was once the name of any input.
bool IsInputInstead(Word begin, Word name, Word end, const Vocabulary& vocabulary) {
  // These need an input, so without one the line can only be a grade's.
  if ((*name == "sheet" || *name == "tune") && FirstPlainWord(name + 1, end, vocabulary) == end &&
      std::any_of(begin, end, IsOutputFlag))
    return Exists(*name);
  if ((*name == "qc" || *name == "doctor") && std::any_of(begin, end, IsOutputFlag)) return Exists(*name);
  Word word = begin;
  while (word < name && (*word == "-q" || *word == "-v" || word->starts_with("-j"))) word += *word == "-j" ? 2 : 1;
  return word < name && Exists(*name);
}

}  // namespace

std::vector<std::string> CommandFirst(std::vector<std::string> words, const Vocabulary& vocabulary) {
  if (words.empty()) FailUsage("nothing to do; try `hdrgrade render.exr -o render.png`, or see `hdrgrade --help`");
  if (words[0] == "help")
    return words.size() > 1 ? std::vector<std::string>{words[1], "--help"} : std::vector{std::string("--help")};
  if (words[0] == "-h" || words[0] == "--help") return words;

  const auto first = FirstPlainWord(words.begin(), words.end(), vocabulary);
  if (first != words.end() && *first == "--version") return {*first};
  const auto command = first == words.end() ? vocabulary.commands.end() : vocabulary.commands.find(*first);
  if (command != vocabulary.commands.end() && !IsInputInstead(words.begin(), first, words.end(), vocabulary)) {
    std::rotate(words.begin(), first, first + 1);
    const auto second = FirstPlainWord(words.begin() + 1, words.end(), vocabulary);
    if (second != words.end() && std::ranges::count(command->second, *second) > 0)
      std::rotate(words.begin() + 1, second, second + 1);
    return words;
  }

  if (words[0].find_first_of("./-#%") == std::string::npos && !Exists(words[0]) &&
      std::ranges::none_of(words, IsOutputFlag)) {
    std::vector<std::string> names;
    for (const auto& [name, subcommands] : vocabulary.commands) names.push_back(name);
    FailUsage("{} is neither a command nor a file{}", words[0],
              DidYouMean(NearestName(words[0], names), "; see `hdrgrade --help`"));
  }
  words.insert(words.begin(), "grade");
  return words;
}

}  // namespace hdrgrade
