// Sets the process up, and turns whatever is thrown into a message and an exit code.

#include "base/signals.h"
#include "base/system.h"
#include "console.h"
#include "parser.h"
#include "simd/targets.h"

int main(int argc, char** argv) {
  using hdrgrade::Error;
  try {
    hdrgrade::ReserveStandardDescriptors();
    hdrgrade::HandleSignals();
    hdrgrade::ApplySimdEnvironment();
    return hdrgrade::ParseAndRun({argv + 1, argv + argc});
  } catch (const Error& error) {
    hdrgrade::PrintError(error.what());
    return static_cast<int>(error.kind());
  } catch (const std::bad_alloc&) {
    hdrgrade::PrintError("there is not enough memory");
  } catch (const std::exception& error) {
    hdrgrade::PrintError(error.what());
  }
  return static_cast<int>(Error::Kind::kFile);
}
