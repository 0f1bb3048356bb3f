#include "stage/frame_context.h"

#include "base/fail.h"

namespace hdrgrade {

Pass FrameContext::PassFor(const PassRequest& request) const {
  for (const Pass& pass : input.passes) {
    if (pass.request == request) return pass;
  }
  if (request.optional) return {request};
  FailUsage("{}, which this picture was not read with", request.Purpose());
}

}  // namespace hdrgrade
