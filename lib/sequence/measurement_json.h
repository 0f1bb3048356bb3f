// How tracks and reports store a frame's measurements.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "stage/measurements.h"

namespace hdrgrade {

// Their keys, such as "highlight_ev100 and illuminant".
std::string NamesOf(MeasurementSet measurements);

// One that has no value is null.
void PutMeasurements(const Measurements& measured, MeasurementSet which, nlohmann::ordered_json& object);
// Those whose keys are there count as taken. Returns the key of one that cannot be right, or else null.
const char* ReadMeasurements(const nlohmann::ordered_json& object, Measurements& measured);

}  // namespace hdrgrade
