#pragma once

namespace hdrgrade {

// Makes a closed pipe or a file size limit an error instead of a death, and has SIGINT, SIGTERM and SIGHUP remove
// temporary files before they end the process. Call it before any other thread starts.
void HandleSignals();

}  // namespace hdrgrade
