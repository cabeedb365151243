#pragma once

namespace conifer {

[[noreturn]] void report_broken_invariant(const char* statement);

/// States something that the code around it relies on, and that no input can make false. It is checked in every build,
/// since an internal error is better than a wrong answer, so the condition must be cheap.
inline void invariant(bool holds, const char* statement) {
  if (!holds) [[unlikely]]
    report_broken_invariant(statement);
}

}  // namespace conifer
