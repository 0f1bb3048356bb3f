#include "pipeline/look.h"

#include <algorithm>
#include <deque>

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
constexpr bool kIsMetered = !requires {
  Operator::kIsUnmetered;
};

bool Serves(Purpose purpose, Phase phase, bool is_metered) {
  return purpose == Purpose::kGrade || (phase <= Phase::kExposure && is_metered);
}

// An operator with its type erased. Plain function pointers keep the code for each of them small.
struct ErasedOperator {
  template <class Operator>
  explicit ErasedOperator(const Operator& own)
      : op(&own),
        type(typeid(Operator)),
        name(Operator::kName),
        phase(Operator::kPhase),
        is_helper(requires { Operator::kIsHelper; }),
        is_metered(kIsMetered<Operator>),
        needs([](const void* self, const Setup& setup) {
          return NeedsIfActive(*static_cast<const Operator*>(self), setup);
        }),
        prepare([](const void* self, const Setup& setup, StageList& stages) {
          static_cast<const Operator*>(self)->Prepare(setup, stages);
        }) {
    if constexpr (requires { Operator::kTitle; }) title = Operator::kTitle;
    if constexpr (requires { &Operator::Applies; })
      applies = [](const void* self, const Setup& setup) { return static_cast<const Operator*>(self)->Applies(setup); };
  }

  const void* op;
  std::type_index type;
  const char* name;
  const char* title = name;
  Phase phase;
  bool is_helper;
  bool is_metered;
  std::optional<Needs> (*needs)(const void*, const Setup&);
  void (*prepare)(const void*, const Setup&, StageList&);
  bool (*applies)(const void*, const Setup&) = nullptr;
};

// They are asked from the last to the first, since a helper is active only if a later step reads what it writes.
template <class... Each>
auto ActiveOperators(TypeList<Each...> /*list*/, const Look& look, const Look::Slots& slots, Purpose purpose) {
  static const FrameContext no_frame;
  Setup setup{look, no_frame};
  const std::array all = {ErasedOperator(static_cast<const Slot<Each>&>(slots).op)...};
  std::deque<std::pair<ErasedOperator, Needs>> active;
  for (auto each = all.rbegin(); each != all.rend(); ++each) {
    if (!Serves(purpose, each->phase, each->is_metered)) continue;
    if (auto needs = each->needs(each->op, setup))
      setup.read_later.Add(active.emplace_front(*each, std::move(*needs)).second.reads);
  }
  return active;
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
      bool is_measured = false;
      if constexpr (IsOperator<Operator>) is_measured = Operator::kPhase == Phase::kScene && kIsMetered<Operator>;
      table.AddOperator(op, is_measured && op.active());
    } else if constexpr (requires { op.Describe(table); }) {
      op.Describe(table);
    }
  });
}

void Look::Load(const Loader& loader, Purpose purpose) {
  ForEach(*slots_, [&]<class Operator>(const Operator& op) {
    if constexpr (requires { op.Load(loader); }) {
      if constexpr (IsOperator<Operator>) {
        if (!Serves(purpose, Operator::kPhase, kIsMetered<Operator>)) return;
      }
      slots_->Slot<Operator>::files = std::make_shared<const typename Operator::Files>(op.Load(loader));
    }
  });
}

void Look::TakeFilesOf(const Look& loaded) {
  ForEach(*slots_, [&]<class Operator>(const Operator& /*op*/) {
    slots_->Slot<Operator>::files = loaded.slots_->Slot<Operator>::files;
  });
}

void Look::LoadFrame(const FrameLoader& loader) {
  ForEach(*slots_, [&]<class Operator>([[maybe_unused]] const Operator& op) {
    if constexpr (requires { &Operator::LoadFrame; }) {
      slots_->Slot<Operator>::files =
          std::make_shared<const typename Operator::Files>(op.LoadFrame(loader, files<Operator>()));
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

std::vector<Step> Look::Steps() const {
  std::vector<Step> steps;
  for (const auto& [each, needs] : ActiveOperators(Operators(), *this, *slots_, Purpose::kGrade)) {
    const auto add_to_key = [this, own = each.type, others = needs.settings, passes = needs.passes](Key key) {
      if (!passes.empty()) key = key.With(passes);
      for (const std::type_index other : others) key = WithParameters(key, *slots_, other);
      return WithParameters(key, *slots_, own);
    };
    steps.push_back({each.name, each.title, each.phase, needs, std::bind_front(each.prepare, each.op), add_to_key});
    if (each.applies != nullptr) steps.back().applies = std::bind_front(each.applies, each.op);
    steps.back().is_helper = each.is_helper;
    steps.back().is_metered = each.is_metered;
  }
  return steps;
}

Needs Look::needs(Purpose purpose) const {
  Needs total;
  for (const auto& [each, needs] : ActiveOperators(Operators(), *this, *slots_, purpose)) total.Add(needs);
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

Sources Look::SourcesFor(const std::string& input) const {
  Sources sources;
  ForEach(*slots_, [&]([[maybe_unused]] const auto& op) {
    if constexpr (requires { op.AddSources(*this, input, sources); }) op.AddSources(*this, input, sources);
  });
  return sources;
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
