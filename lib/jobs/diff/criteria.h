// What a pair of pictures is held to: by flags, and then by the rules that match its name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "measure/flip.h"
#include "measure/noise.h"
#include "params/fields.h"

namespace hdrgrade {

// With no test asked for, any difference fails.
struct DiffCriteria {
  static constexpr Range kErrorRange{0, 1e38};
  static constexpr Range kAllowRange{0, 100};
  static constexpr Range kToleranceRange{0, 1};
  static constexpr Range kSigmasRange{1, kMostSigmas - 1};
  static constexpr Range kFlipRange{0, 1};
  static constexpr Range kPpdRange{1, 1000};
  static constexpr Range kExposureRange{-30, 30};
  static constexpr double kUsualSigmas = 6;

  std::optional<double> max_error;
  std::optional<double> allow;  // Percent of the pixels.
  std::optional<double> mean_error;
  bool noise = false;
  std::optional<double> tolerance;
  std::optional<double> sigmas;
  std::optional<double> flip;
  std::optional<double> ppd;
  std::optional<Pair> flip_exposures;
  bool all_layers = false;
  std::string layer;  // Empty for the usual choice.
  bool skip = false;

  // From "START,STOP". Throws a usage error that starts with `source`.
  void SetFlipExposures(const std::string& text, const std::string& source);

  // A setting that only one test reads. Both names are a flag's, without its dashes.
  struct Setting {
    const char* name;
    const char* test;
    bool is_set;
    bool has_its_test;
  };
  std::array<Setting, 5> Settings() const;
};

class DiffRules {
 public:
  DiffRules() = default;
  // From a file's bytes. Throws a usage error that starts with `source`.
  DiffRules(std::string_view bytes, const std::string& source);
  static DiffRules Load(const std::string& path);

  // Later rules win.
  DiffCriteria For(const std::string& name, DiffCriteria flags) const;
  // Of rules and settings that do nothing for any of these names.
  std::vector<std::string> Warnings(const std::vector<std::string>& names, const DiffCriteria& flags) const;

 private:
  struct Rule {
    std::vector<std::string> globs;
    std::vector<size_t> fields;  // Those that it sets.
    DiffCriteria values;

    bool Matches(const std::string& name) const;
  };

  std::string source_;
  std::vector<Rule> rules_;
};

}  // namespace hdrgrade
