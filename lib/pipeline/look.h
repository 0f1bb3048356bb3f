#pragma once

#include <memory>
#include <string>
#include <vector>

#include "stage/operator.h"

namespace hdrgrade {

// An active operator of any type, as one line of a plan. It refers to its look.
struct Step {
  const char* name;
  const char* title;  // For --explain.
  Phase phase;
  Needs needs;
  std::function<void(const Setup&, StageList&)> prepare;
  // Adds its own parameters, and those that it declares. Only for a step that outputs can share.
  std::function<Key(const Key&)> add_to_key;
  // Whether there is anything for it to do in this frame and output. Null if there always is.
  std::function<bool(const Setup&)> applies = nullptr;
  bool is_helper = false;  // It works for other steps, and no preset names it.
  bool is_metered = true;  // If not, the gauges read the picture as it would be without it.
  // A Plan fills these in. See Setup.
  Channels carried = {};
  Channels read_later = {};
};

// What a look is used for. To measure a frame takes only the metered steps up to the exposure.
enum class Purpose { kGrade, kMeasure };

// What a preset says of the picture: the parameters of each entry in pipeline/operators.h, and after Load, what their
// files hold. It is a value, whose copies share the files. A job keeps one for each output, and makes a copy for each
// frame. Only look.cc knows the list, so a file depends on the operators that it names and on no others.
class Look final : public Parameters {
 public:
  Look();
  Look(const Look& other);
  // Each operator stays at its address, so a field table of this look stays valid.
  Look& operator=(const Look& other);
  ~Look();

  using Parameters::get;
  template <class Operator>
  Operator& get() {
    return const_cast<Operator&>(Parameters::get<Operator>());
  }
  Primaries working() const { return NamedColorSpace(working_space).primaries; }

  void Describe(FieldTable& table);
  // Operators that the purpose does not take are left without their files, and cannot be prepared.
  void Load(const Loader& loader, Purpose purpose);
  // In place of Load, for a look that would load the same.
  void TakeFilesOf(const Look& loaded);
  // Makes it the look of one open frame, with that frame's own files and without the steps that it has no use for.
  // Until then it has every step that some frame may need.
  void LoadFrame(const FrameLoader& loader);
  // Takes the settings of each operator that is active in `other` and not here.
  void Include(const Look& other);

  std::vector<Step> Steps() const;
  Needs needs(Purpose purpose = Purpose::kGrade) const;
  Gauges NewGauges(const FrameContext& frame, MeasurementSet wanted) const;
  // Adds the settings that a measurement is taken with.
  Key GaugeKey(Key key, Measurement measurement) const;
  Display display() const;
  void Warn(const Review& review) const;
  // For the frame in the file `input`, which need not be opened for it. It may throw.
  Sources SourcesFor(const std::string& input) const;

  static std::vector<std::string> ViewNames();
  // A copy that shows the view of this name. With an empty name it shows the grade. It may need more passes.
  // Throws a usage error if the view's argument is wrong.
  Look WithView(std::string_view name) const;

  std::string working_space = "lin_rec709";
  struct Slots;

 private:
  const void* Find(const std::type_info& type) const override;
  const void* FindFiles(const std::type_info& type) const override;

  std::unique_ptr<Slots> slots_;
};

}  // namespace hdrgrade
