#pragma once

#include "jobs/grade/checked_job.h"

namespace hdrgrade {

// Sets what each output does with each frame, for --skip-existing, --update and --watch. With the last two it meters
// the frames that have changed, if an output that is otherwise up to date depends on them. `on_metered` is then told.
void FindWork(CheckedJob& checked, const Observer& observer, const std::function<void(GroupOutput&)>& on_metered);

}  // namespace hdrgrade
