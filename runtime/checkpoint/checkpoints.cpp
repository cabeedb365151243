#include "runtime/checkpoint/checkpoints.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>

#include "grammar/diagnostic.hpp"
#include "runtime/files/output_file.hpp"

namespace conifer {
namespace {

/// Releases may add up a model's coefficients in different orders.
bool differ_only_by_rounding(const ConicProblem& a, const ConicProblem& b) {
  constexpr double share = 1e-13;
  const auto alike = [](double x, double y) {
    return x == y || std::abs(x - y) <= share * std::min(std::abs(x), std::abs(y));
  };
  const auto same_numbers = [&](std::vector<double> ConicProblem::*part) {
    return std::ranges::equal(a.*part, b.*part, alike);
  };
  const auto same_rows = [&](const SparseRows& own, const SparseRows& other) {
    const auto same_entry = [&](Entry x, Entry y) { return x.index == y.index && alike(x.value, y.value); };
    bool are_same = own.size() == other.size();
    for (int i = 0; are_same && i < own.size(); ++i) are_same = std::ranges::equal(own[i], other[i], same_entry);
    return are_same;
  };
  const std::array numbers{&ConicProblem::cost, &ConicProblem::row_lower, &ConicProblem::row_upper,
                           &ConicProblem::member_constant};
  return a.maximize == b.maximize && a.lower == b.lower && a.upper == b.upper && a.integer == b.integer &&
         a.cones == b.cones && a.sets == b.sets && alike(a.offset, b.offset) &&
         std::ranges::all_of(numbers, same_numbers) && same_rows(a.rows, b.rows) && same_rows(a.members, b.members);
}

void require_replaceable(const std::string& path) {
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored)) {
    std::string head(64, 0);
    std::ifstream file(path, std::ios::binary);
    head.resize(file.read(head.data(), std::ssize(head)).gcount());
    if (!begins_like_checkpoint(head))
      fail_on_file({}, "{} is not a checkpoint, so it will not be replaced by one", path);
  }
  const OutputFile trial(path);
}

}  // namespace

Checkpoints::Checkpoints(Setup setup) : setup_(std::move(setup)) {
  std::error_code ignored;
  if (!setup_.resume.empty() && (setup_.resume != setup_.save || std::filesystem::exists(setup_.resume, ignored)))
    resumed_ = parse_checkpoint(read_bytes(setup_.resume, {}, true), setup_.resume);
  if (!setup_.save.empty()) require_replaceable(setup_.save);
}

bool Checkpoints::expects_other_than(const ConicProblem& problem) const {
  return resumed_ && resumed_->provenance.solve == current_.solve + 1 &&
         !differ_only_by_rounding(problem, resumed_->problem);
}

bool Checkpoints::begin_solve(ConicProblem& problem, std::size_t variables) {
  if (++current_.solve == 1) current_.inputs = setup_.fingerprint();
  if (resumed_ && resumed_->provenance.solve < current_.solve) resumed_.reset();
  if (!resumed_) return false;
  const auto [inputs, solve] = resumed_->provenance;
  // Where the saved run had no fingerprint, only the problem of its solve can tell.
  if (solve > current_.solve && inputs != 0 && inputs != current_.inputs)
    fail_on_file({}, "cannot resume from {}: it is of another problem, solve {} of a run with other inputs",
                 setup_.resume, solve);
  if (solve > current_.solve) return false;
  if (differ_only_by_rounding(problem, resumed_->problem)) {
    problem = resumed_->problem;
    return false;
  }
  // A later solve depends on the answers to the earlier ones, which the fingerprint does not cover.
  if (solve > 1 || inputs == 0 || inputs != current_.inputs || resumed_->problem.cost.size() < variables) {
    const std::string theirs = summary(resumed_->problem);
    const std::string difference = theirs == summary(problem)
                                       ? "both have the same size, but their data differ"
                                       : fmt::format("that has {}; this has {}", theirs, summary(problem));
    throw InputError({.span = {},
                      .message = fmt::format("cannot resume from {}: it is of another problem", setup_.resume),
                      .notes = {{difference}},
                      .subject = Subject::file});
  }
  problem = resumed_->problem;
  return true;
}

void Checkpoints::attach(Hooks& hooks, const ConicProblem& problem) {
  if (resumed_ && resumed_->provenance.solve > current_.solve) return;
  if (resumed_) hooks.resume = &resumed_->state;
  if (!setup_.save.empty())
    hooks.save = [this, &problem](const SearchState& state, bool is_last) { save(problem, state, is_last); };
}

void Checkpoints::save(const ConicProblem& problem, const SearchState& state, bool is_last) {
  try {
    OutputFile file(setup_.save, {}, OutputFile::Mode::durable);
    file.write(checkpoint_bytes(current_, problem, state));
    file.commit();
    has_warned_ = false;
  } catch (const InputError& error) {
    if (std::exchange(has_warned_, true) && !is_last) return;
    setup_.warn(
        fmt::format("{}; any earlier checkpoint is kept{}", error.what(), is_last ? "" : ", and the solve goes on"));
  }
}

void Checkpoints::finish() const {
  if (resumed_ && resumed_->provenance.solve > current_.solve)
    setup_.warn(
        fmt::format("{} is of solve {}, which this run did not reach", setup_.resume, resumed_->provenance.solve));
}

}  // namespace conifer
