// The text of --help. CLI11 lays its own out differently in each version, and the shells' completion reads this one.
#pragma once

#include <CLI/App.hpp>
#include <string>

namespace hdrgrade {

// `path` is the words that lead to the command, such as "hdrgrade preset show".
std::string HelpFor(const CLI::App& command, const std::string& path);

}  // namespace hdrgrade
