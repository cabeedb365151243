#pragma once

/// Conifer's public interface. docs/library.md introduces it.
///
/// The library never prints and never exits. A model and its results belong to one thread at a time; different models
/// are independent.

#include "conifer/ampl.hpp"
#include "conifer/conic.hpp"
#include "conifer/document.hpp"
#include "conifer/interactive.hpp"
#include "conifer/model.hpp"

namespace conifer {
using namespace api;
}  // namespace conifer
