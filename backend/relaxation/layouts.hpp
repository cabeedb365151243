#pragma once

#include "backend/core/bytes.hpp"
#include "backend/lp/lp_data.hpp"

/// How the parts of a warm start are written down. Checkpoints of version 1 have these layouts too.
namespace conifer {

auto fields(Like<Entry> auto& it) { return std::tie(it.index, it.value); }
auto fields(Like<Affine> auto& it) { return std::tie(it.terms, it.constant); }
auto fields(Like<Interval> auto& it) { return std::tie(it.lower, it.upper); }
auto fields(Like<LpRow> auto& it) { return std::tie(it.entries, it.lower, it.upper, it.emphasis); }

}  // namespace conifer
