#pragma once

#include "backend/relaxation/on_off/pricing.hpp"

namespace conifer {

/// The shares that a step may change: those of the groups that are in play, and the best offers of the pricing.
class WorkingSet {
 public:
  struct Member {
    Share share;
    bool slides = false;  ///< Whether its position may change, besides its weight.
  };

  /// The members of one group. The first is the heaviest, and takes whatever weight the others leave.
  struct Group {
    int group = 0;
    std::size_t first = 0;
    std::size_t count = 0;
  };

  WorkingSet(const OnOffProblem& problem, const Mixture& mixture, const Pricing& pricing)
      : problem_(problem), mixture_(mixture), pricing_(pricing) {}

  /// From the last pricing. Offers that gain no more than `least_gain` are passed over.
  void choose(double least_gain);

  [[nodiscard]] std::span<const Group> groups() const { return groups_; }
  [[nodiscard]] std::span<const Member> members() const { return members_; }

 private:
  [[nodiscard]] bool is_in_play(int group) const;
  void add_group(int group, const Pricing::Offer* offer);
  [[nodiscard]] Member best_way_on(const Share& share, bool is_alone) const;
  [[nodiscard]] bool is_news(const Pricing::Offer& offer, std::span<const Member> members) const;

  const OnOffProblem& problem_;
  const Mixture& mixture_;
  const Pricing& pricing_;
  std::vector<Group> groups_;
  std::vector<Member> members_;
  std::vector<Pricing::Offer> newcomers_;
};

}  // namespace conifer
