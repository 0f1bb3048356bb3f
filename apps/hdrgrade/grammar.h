// The command line's commands and flags. Only this, help.cc and parser.cc use CLI11, which is slow to compile.
#pragma once

#include <CLI/App.hpp>
#include <map>

#include "commands.h"

namespace hdrgrade {

using Command = int (*)(const Arguments&);

// Parsing with `app` then fills `arguments`. Returns what each of its subcommands runs.
std::map<const CLI::App*, Command> DefineCommands(CLI::App& app, Arguments& arguments);

}  // namespace hdrgrade
