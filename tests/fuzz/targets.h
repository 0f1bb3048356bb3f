// The fuzz targets. Each may refuse its input with an Error; anything else is a find.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

namespace hdrgrade {

using FuzzTarget = std::function<void(const std::string& input)>;

// By name, which is also that of its folder in seeds/.
const std::map<std::string, FuzzTarget>& FuzzTargets();
// Runs the target. False if it refuses the input.
bool Accepts(const FuzzTarget& target, const std::string& input);

void FuzzCaption(const std::string& input);
void FuzzCube(const std::string& input);
void FuzzExr(const std::string& input);
void FuzzExrBlock(const std::string& input, std::string_view codec);
void FuzzInflate(const std::string& input);
void FuzzLayers(const std::string& input);
void FuzzManifest(const std::string& input);
void FuzzPreset(const std::string& input);
void FuzzRaster(const std::string& input, std::string_view only);
void FuzzRecord(const std::string& input);
void FuzzRules(const std::string& input);
void FuzzSequence(const std::string& input);
void FuzzTags(const std::string& input);
void FuzzTune(const std::string& input);
void FuzzUnity(const std::string& input);
void FuzzWedge(const std::string& input);

}  // namespace hdrgrade
