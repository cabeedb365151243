#include "backend/methods/relaxation_factory.hpp"

#include "backend/relaxation/on_off/on_off_relaxation.hpp"

namespace conifer {

ChosenRelaxation RelaxationFactory::general(const ConicProblem& problem) const {
  auto relaxation = std::make_unique<NodeRelaxation>(problem, policy, incumbent, known, budget);
  NodeRelaxation* itself = relaxation.get();
  return {std::move(relaxation), itself};
}

std::optional<ChosenRelaxation> RelaxationFactory::dense(const ConicProblem& problem, const Switches& switches) const {
  std::optional<OnOffProblem> form = as_on_off_problem(problem, switches);
  if (!form) return std::nullopt;
  const int quadratics = static_cast<int>(form->terms.size());
  ChosenRelaxation chosen = general(problem);
  auto relaxation = std::make_unique<OnOffRelaxation>(problem, std::move(*form), switches, incumbent, budget,
                                                      std::move(chosen.nodes));
  const auto root = relaxation->prepare();
  if (!root) return std::nullopt;
  if (root->variables > 0)
    chosen.account = Strengthening{.quadratics = quadratics,
                                   .variables = root->variables,
                                   .plain_bound = root->plain,
                                   .bound = root->strengthened};
  chosen.nodes = std::move(relaxation);
  return chosen;
}

}  // namespace conifer
