#pragma once

namespace hdrgrade {

// Makes a closed pipe or a file size limit an error instead of a death, and has SIGINT, SIGTERM and SIGHUP remove
// temporary files before they end the process. So do an exception that nothing catches and a crash for lack of memory,
// which both give exit 3. It is for the program, which calls it before any other thread starts; the library leaves
// signals to its host.
void HandleSignals();

}  // namespace hdrgrade
