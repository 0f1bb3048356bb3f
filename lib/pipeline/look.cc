#include "pipeline/look.h"

#include <algorithm>
#include <stdexcept>

#include "pipeline/operators.h"

namespace hdrgrade {

struct OperatorSet::List : Operators {};

namespace {

template <class Set, class Visit>
void ForEach(Set& operators, const Visit& visit) {
  Operators::ForEach(operators.list(), visit);
}

}  // namespace

OperatorSet::OperatorSet() : list_(std::make_unique<List>()) {}
OperatorSet::OperatorSet(const OperatorSet& other) : OperatorSet() { *this = other; }
OperatorSet::~OperatorSet() = default;

OperatorSet& OperatorSet::operator=(const OperatorSet& other) {
  if (this != &other) *list_ = *other.list_;
  return *this;
}

const void* OperatorSet::Find(const std::type_info& type) const {
  const void* found = nullptr;
  ForEach(*this, [&]<class Operator>(const Operator& op) {
    if (found == nullptr && typeid(Operator) == type) found = &op;
  });
  if (found == nullptr) throw std::logic_error(std::string(type.name()) + " is not in pipeline/operators.h");
  return found;
}

void Look::Describe(FieldTable& table) {
  ForEach(operators, [&]<class Operator>(Operator& op) {
    if constexpr (requires { op.Describe(table), op.enabled; }) {
      table.AddOperator(op, Operator::kPhase == Phase::kScene && op.active());
    } else if constexpr (requires { op.Describe(table); }) {
      op.Describe(table);
    }
  });
}

void Look::Load(const Loader& loader, Phase last) {
  ForEach(operators, [&]<class Operator>(Operator& op) {
    if constexpr (requires { op.Load(loader); }) {
      if (Operator::kPhase <= last) op.Load(loader);
    }
  });
  Link();
}

void Look::Include(const Look& other) {
  ForEach(operators, [&]<class Operator>(Operator& op) {
    if (!op.active() && other.get<Operator>().active()) op = other.get<Operator>();
  });
}

void Look::Link() {
  ForEach(operators, [&](auto& follower) {
    ForEach(operators, [&]([[maybe_unused]] const auto& leader) {
      if constexpr (requires { follower.Follow(leader); }) follower.Follow(leader);
    });
  });
}

std::vector<ActiveOperator> Look::Active(Phase first, Phase last) const {
  std::vector<ActiveOperator> active;
  ForEach(operators, [&]<class Operator>(const Operator& op) {
    if (Operator::kPhase < first || Operator::kPhase > last || !op.active()) return;
    active.push_back({Operator::kName, Operator::kPhase, op.needs(), std::bind_front(&Operator::Prepare, &op)});
  });
  return active;
}

Needs Look::NeedsUpTo(Phase last) const {
  Needs total;
  for (const ActiveOperator& op : Active(Phase::kScene, last)) total.Add(op.needs);
  return total;
}

Gauges Look::NewGauges(const FrameContext& frame, MeasurementSet wanted) const {
  Gauges gauges;
  ForEach(operators, [&]<class Operator>([[maybe_unused]] const Operator& op) {
    if constexpr (requires { &Operator::AddGauges; }) op.AddGauges({frame, working()}, wanted, gauges);
  });
  return gauges;
}

bool Look::IsSameUpTo(Phase last, const Look& other) const {
  bool same = working_space == other.working_space;
  ForEach(operators, [&]<class Operator>(const Operator& op) {
    if constexpr (Operator::kPhase < Phase::kColor)
      same = same && (Operator::kPhase > last || op == other.get<Operator>());
  });
  return same;
}

void Look::TakeLightOf(const Look& other) {
  ForEach(operators, [&]<class Operator>(Operator& op) {
    if constexpr (Operator::kPhase < Phase::kColor) op = other.get<Operator>();
  });
}

std::vector<std::string> Look::ViewNames() {
  std::vector<std::string> names;
  const Look look;
  ForEach(look.operators, [&]<class Operator>(const Operator& /*op*/) {
    if constexpr (requires { Operator::kViews; }) {
      names.insert(names.end(), Operator::kViews.begin(), Operator::kViews.end());
    } else if (Operator::kPhase == Phase::kView) {
      names.emplace_back(Operator::kName);
    }
  });
  return names;
}

Look Look::WithView(std::string_view name) const {
  Look look = *this;
  ForEach(look.operators, [&]<class Operator>(Operator& op) {
    if constexpr (requires { op.Show(name); }) {
      op.Show(name);
    } else if constexpr (Operator::kPhase == Phase::kView) {
      op.shown = name == Operator::kName;
    }
  });
  look.Link();
  return look;
}

}  // namespace hdrgrade
