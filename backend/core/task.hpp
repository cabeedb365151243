#pragma once

#include "backend/core/budget.hpp"
#include "backend/core/hooks.hpp"
#include "backend/core/settings.hpp"

namespace conifer {

/// What one solve is asked for, whom it tells, and what it may spend.
struct Task {
  const Settings& settings;
  const Hooks& hooks;
  Budget& budget;
};

}  // namespace conifer
