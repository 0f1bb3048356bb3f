#include "jobs/tune/tune.h"

#include <mutex>

#include "base/child_process.h"
#include "console.h"
#include "resolver.h"

namespace hdrgrade {

int TuneCommand(const Arguments& arguments) {
  Resolver resolver(arguments);
  Console console(arguments);
  std::mutex console_mutex;
  const auto with_flags = [&](const SettingsBuilder& presets) {
    Settings settings = resolver.WithFlags(presets, arguments);
    resolver.TellWarnings(settings);
    return settings;
  };
  const auto announce = [&](const std::string& address) {
    PrintLine(address);
    try {
      if (!arguments.no_open) Launch({"xdg-open", address});
    } catch (const std::system_error& error) {
      console.Warn(fmt::format("xdg-open could not be run ({}), so open the address yourself", error.code().message()));
    }
    console.Note(fmt::format("Save on the page writes {}. Ctrl-C ends the program.", arguments.output));
  };
  const auto tell_saved = [&] {
    const std::lock_guard lock(console_mutex);
    console.Note("saved " + arguments.output);
  };
  RunTuneJob({.selection = {arguments.inputs, arguments.frames},
              .output = arguments.output,
              .presets = arguments.presets,
              .with_flags = with_flags,
              .port = arguments.port,
              .max_pixels = arguments.max_pixels,
              .on_ready = announce,
              .on_save = tell_saved});
}

}  // namespace hdrgrade
