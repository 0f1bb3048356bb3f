#pragma once

namespace hdrgrade {

// Makes a closed pipe or a file size limit an error instead of a death, and has SIGINT, SIGTERM and SIGHUP remove
// temporary files before they end the process. So do an exception that nothing catches and a crash for lack of memory,
// which both give exit 3. Call it before any other thread starts.
void HandleSignals();

}  // namespace hdrgrade
