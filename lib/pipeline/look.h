#pragma once

#include <functional>
#include <memory>
#include <string>
#include <typeinfo>
#include <utility>
#include <vector>

#include "stage/gauge.h"
#include "stage/operator.h"

namespace hdrgrade {

// An operator of any type. It refers to its look.
struct ActiveOperator {
  const char* name;
  Phase phase;
  Needs needs;
  std::function<void(const Setup&, StageList&)> prepare;
};

// One of each operator in pipeline/operators.h, copied as a value. Only look.cc knows that list, so a file depends on
// the headers of the operators that it names, and on no others. Each operator stays at its address for the set's life.
class OperatorSet {
 public:
  struct List;

  OperatorSet();
  OperatorSet(const OperatorSet& other);
  OperatorSet& operator=(const OperatorSet& other);
  ~OperatorSet();

  List& list() { return *list_; }
  const List& list() const { return *list_; }
  // Throws std::logic_error if the type is not in the list.
  const void* Find(const std::type_info& type) const;

 private:
  std::unique_ptr<List> list_;
};

// Every operator's parameters, and after Load what its files hold. Copies share those.
struct Look {
  std::string working_space = "lin_rec709";
  OperatorSet operators;

  template <IsOperator Operator>
  Operator& get() {
    return const_cast<Operator&>(std::as_const(*this).get<Operator>());
  }
  template <IsOperator Operator>
  const Operator& get() const {
    return *static_cast<const Operator*>(operators.Find(typeid(Operator)));
  }

  Primaries working() const { return NamedColorSpace(working_space).primaries; }
  void Describe(FieldTable& table);
  // Operators after the phase `last` are left as they are, and cannot be prepared.
  void Load(const Loader& loader, Phase last);
  // Brings the operators that follow others up to date. Load does it too.
  void Link();
  // Takes the settings of each operator that is active in `other` and not here.
  void Include(const Look& other);

  // Those that are active in the phases from `first` to `last`, in order.
  std::vector<ActiveOperator> Active(Phase first = Phase::kScene, Phase last = Phase::kFinish) const;
  Needs NeedsUpTo(Phase last) const;
  Needs needs() const { return NeedsUpTo(Phase::kFinish); }
  Gauges NewGauges(const FrameContext& frame, MeasurementSet wanted) const;
  // Whether both do the same before Phase::kColor.
  bool SharesLightWith(const Look& other) const { return IsSameUpTo(Phase::kLens, other); }
  // For a phase before Phase::kColor.
  bool IsSameUpTo(Phase last, const Look& other) const;
  void TakeLightOf(const Look& other);

  static std::vector<std::string> ViewNames();
  // A copy that shows the view of this name. With an empty name it shows the grade. It may need more passes.
  // Throws a usage error if the view's argument is wrong.
  Look WithView(std::string_view name) const;
};

}  // namespace hdrgrade
