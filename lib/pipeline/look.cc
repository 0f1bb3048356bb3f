#include "pipeline/look.h"

#include <algorithm>

#include "pipeline/operators.h"

namespace hdrgrade {
namespace {

template <class Operator>
struct Slot {
  Operator op;
  std::shared_ptr<const void> files;
};

// It does a std::tuple's work, and is much quicker to compile at this length.
template <class... Settings, IsOperator... Each>
auto SlotsOf(TypeList<Settings...> /*shared*/, TypeList<Each...> /*operators*/) {
  static_assert(std::ranges::is_sorted(std::array{Each::kPhase...}), "The list must follow the order of the phases.");
  struct All : Slot<Settings>..., Slot<Each>... {};
  return All();
}

}  // namespace

struct Look::Slots : decltype(SlotsOf(SharedSettings(), Operators())) {};

namespace {

template <class Visit, class... Each>
void ForEachOf(TypeList<Each...> /*list*/, Look::Slots& slots, const Visit& visit) {
  (visit(static_cast<Slot<Each>&>(slots).op), ...);
}

template <class Visit>
void ForEach(Look::Slots& slots, const Visit& visit) {
  ForEachOf(SharedSettings(), slots, visit);
  ForEachOf(Operators(), slots, visit);
}

Key WithParameters(Key key, Look::Slots& slots, std::type_index type) {
  ForEach(slots, [&]<class Operator>(const Operator& op) {
    if (type != typeid(Operator)) return;
    if constexpr (std::equality_comparable<Operator>) {
      key = key.With(op);
    } else {
      Expect(std::is_empty_v<Operator>, "parameters that a shared step reads have no operator==");
      key = key.With(type);
    }
  });
  return key;
}

template <class Operator>
std::optional<Needs> NeedsIfActive(const Operator& op, const Setup& setup) {
  if constexpr (requires { op.active(setup); }) {
    if (!op.active(setup)) return std::nullopt;
  } else if (!op.active()) {
    return std::nullopt;
  }
  if constexpr (requires { op.needs(setup); }) {
    return op.needs(setup);
  } else {
    return op.needs();
  }
}

template <class Operator>
Step StepOf(const Operator& op, const Needs& needs, Look::Slots& slots) {
  Step step{Operator::kName,
            Operator::kName,
            Operator::kPhase,
            needs,
            std::bind_front(&Operator::Prepare, &op),
            [&slots, settings = needs.settings](Key key) {
              for (const std::type_index type : settings) key = WithParameters(key, slots, type);
              return WithParameters(key, slots, typeid(Operator));
            }};
  if constexpr (requires { Operator::kTitle; }) step.title = Operator::kTitle;
  if constexpr (requires { &Operator::Applies; }) step.applies = std::bind_front(&Operator::Applies, &op);
  step.is_helper = requires { Operator::kIsHelper; };
  return step;
}

}  // namespace

Look::Look() : slots_(std::make_unique<Slots>()) {}
Look::Look(const Look& other) : Look() { *this = other; }
Look::~Look() = default;

Look& Look::operator=(const Look& other) {
  if (this == &other) return *this;
  working_space = other.working_space;
  *slots_ = *other.slots_;
  return *this;
}

const void* Look::Find(const std::type_info& type) const {
  const void* found = nullptr;
  ForEach(*slots_, [&]<class Operator>(const Operator& op) {
    if (found == nullptr && typeid(Operator) == type) found = &op;
  });
  Expect(found != nullptr, "an operator is not in pipeline/operators.h");
  return found;
}

const void* Look::FindFiles(const std::type_info& type) const {
  const void* found = nullptr;
  ForEach(*slots_, [&]<class Operator>(const Operator& /*op*/) {
    if (typeid(Operator) == type) found = slots_->Slot<Operator>::files.get();
  });
  return found;
}

void Look::Describe(FieldTable& table) {
  ForEach(*slots_, [&]<class Operator>(Operator& op) {
    if constexpr (requires { op.Describe(table), op.enabled; }) {
      table.AddOperator(op, Operator::kPhase == Phase::kScene && op.active());
    } else if constexpr (requires { op.Describe(table); }) {
      op.Describe(table);
    }
  });
}

void Look::Load(const Loader& loader, Phase last) {
  ForEach(*slots_, [&]<class Operator>(const Operator& op) {
    if constexpr (requires { op.Load(loader); }) {
      if constexpr (IsOperator<Operator>) {
        if (Operator::kPhase > last) return;
      }
      slots_->Slot<Operator>::files = std::make_shared<const typename Operator::Files>(op.Load(loader));
    }
  });
}

void Look::Include(const Look& other) {
  ForEach(*slots_, [&]<class Operator>(Operator& op) {
    if constexpr (requires { op.active(); }) {
      if (!op.active() && other.get<Operator>().active()) op = other.get<Operator>();
    }
  });
}

// From the last to the first, since a helper is active only if a later step reads what it writes.
std::vector<Step> Look::Steps() const {
  static const FrameContext no_frame;
  Setup setup{*this, no_frame};
  std::vector<Step> steps;
  std::vector<std::function<void()>> visits;
  ForEachOf(Operators(), *slots_, [&](const auto& op) {
    visits.emplace_back([&] {
      const std::optional<Needs> needs = NeedsIfActive(op, setup);
      if (!needs) return;
      setup.read_later.Add(needs->reads);
      steps.push_back(StepOf(op, *needs, *slots_));
    });
  });
  std::for_each(visits.rbegin(), visits.rend(), [](const auto& visit) { visit(); });
  std::ranges::reverse(steps);
  return steps;
}

Needs Look::needs(Phase last) const {
  Needs total;
  for (const Step& step : Steps()) {
    if (step.phase <= last) total.Add(step.needs);
  }
  return total;
}

Gauges Look::NewGauges(const FrameContext& frame, MeasurementSet wanted) const {
  Gauges gauges;
  ForEach(*slots_, [&]<class Operator>([[maybe_unused]] const Operator& op) {
    if constexpr (requires { &Operator::AddGauges; }) op.AddGauges({*this, frame, working()}, wanted, gauges);
  });
  return gauges;
}

Key Look::GaugeKey(Key key, Measurement measurement) const {
  ForEach(*slots_, [&]<class Operator>([[maybe_unused]] const Operator& op) {
    if constexpr (requires { &Operator::AddGauges; }) key = op.GaugeKey(*this, key, measurement);
  });
  return key.With(measurement);
}

Display Look::display() const {
  Display display;
  ForEach(*slots_, [&]([[maybe_unused]] const auto& op) {
    if constexpr (requires { op.ChooseDisplay(*this, display); }) op.ChooseDisplay(*this, display);
  });
  return display;
}

void Look::Warn(const Review& review) const {
  ForEach(*slots_, [&]([[maybe_unused]] const auto& op) {
    if constexpr (requires { op.Warn(*this, review); }) op.Warn(*this, review);
  });
}

std::vector<std::string> Look::ViewNames() {
  std::vector<std::string> names;
  ForEach(*Look().slots_, [&]<class Operator>(const Operator& /*op*/) {
    if constexpr (requires { Operator::kViews; })
      names.insert(names.end(), Operator::kViews.begin(), Operator::kViews.end());
  });
  return names;
}

Look Look::WithView(std::string_view name) const {
  Look look = *this;
  ForEach(*look.slots_, [&]([[maybe_unused]] auto& op) {
    if constexpr (requires { op.Show(*this, name); }) op.Show(*this, name);
  });
  return look;
}

}  // namespace hdrgrade
