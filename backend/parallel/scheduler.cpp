#include "backend/parallel/scheduler.hpp"

#include <algorithm>

namespace conifer {
namespace {

constexpr std::int64_t batch_size = 8;
/// A worker is behind once its best node has closed this share of the gap.
constexpr double tolerated_lag = 0.2;

}  // namespace

std::int64_t Scheduler::Account::count() const {
  std::int64_t all = standing.open;
  for (const Standing& batch : underway) all += batch.open;
  return all;
}

double Scheduler::Account::bound() const {
  double least = standing.bound;
  for (const Standing& batch : underway) least = std::min(least, batch.bound);
  return least;
}

void Scheduler::hear(int worker, const Standing& standing) {
  Account& account = workers_[worker];
  account.underway.erase(account.underway.begin(),
                         account.underway.begin() + (standing.batches - account.standing.batches));
  account.standing = standing;
  account.is_ready = true;
}

void Scheduler::accept(int worker, std::vector<Node> nodes) {
  workers_[worker].is_asked = false;
  for (Node& node : nodes) pool_.push(std::move(node));
}

double Scheduler::bound() const {
  double least = pool_.bound();
  for (const Account& account : workers_) least = std::min(least, account.bound());
  return least;
}

std::int64_t Scheduler::open_count() const {
  auto all = static_cast<std::int64_t>(pool_.size());
  for (const Account& account : workers_) all += account.count();
  return all;
}

/// Those that wait for no batch, the furthest behind first.
std::vector<int> Scheduler::receivers() const {
  std::vector<int> list;
  for (int k = 0; k < std::ssize(workers_); ++k) {
    if (workers_[k].is_ready && workers_[k].underway.empty()) list.push_back(k);
  }
  std::ranges::stable_sort(list, std::greater(), [&](int k) { return workers_[k].standing.bound; });
  return list;
}

void Scheduler::plan(double cutoff, const Courier& courier) {
  const double best = bound();
  const double behind = best > -infinity && best < cutoff ? best + tolerated_lag * (cutoff - best) : infinity;
  const std::vector<int> list = receivers();
  std::int64_t needy = std::ranges::count_if(list, [&](int k) { return workers_[k].standing.bound >= behind; });
  // The pool has some of the best nodes, so it is emptied even if nobody is in need.
  for (auto next = list.begin(); next != list.end() && !pool_.empty(); ++next, --needy) {
    const std::int64_t shares = std::max<std::int64_t>(needy, 1);
    deliver(*next, (static_cast<std::int64_t>(pool_.size()) + shares - 1) / shares, courier);
  }
  if (needy > 0) plead(needy, behind, courier);
}

void Scheduler::deliver(int worker, std::int64_t count, const Courier& courier) {
  workers_[worker].underway.push_back({.open = count, .bound = pool_.bound()});
  std::vector<Node> nodes;
  for (; count > 0; --count) nodes.push_back(pool_.pop());
  courier.deliver(worker, std::move(nodes));
}

void Scheduler::plead(std::int64_t receivers, double behind, const Courier& courier) {
  std::vector<int> donors;
  for (int k = 0; k < std::ssize(workers_); ++k) {
    const Account& account = workers_[k];
    if (account.is_asked) {
      --receivers;
    } else if (account.standing.open >= 2) {
      donors.push_back(k);
    }
  }
  // One that is behind itself has nothing for another such, but it does for one that is idle.
  const auto is_idle = [](const Account& account) { return account.is_ready && account.count() == 0; };
  if (std::ranges::none_of(workers_, is_idle))
    std::erase_if(donors, [&](int k) { return workers_[k].standing.bound >= behind; });
  if (receivers <= 0 || donors.empty()) return;
  std::ranges::stable_sort(donors, {}, [&](int k) { return workers_[k].standing.bound; });
  donors.resize(std::min<std::size_t>(donors.size(), receivers));
  for (const int k : donors) {
    workers_[k].is_asked = true;
    courier.plead(k, batch_size * receivers / std::ssize(donors));
  }
}

}  // namespace conifer
