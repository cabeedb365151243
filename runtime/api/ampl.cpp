#include "conifer/ampl.hpp"

#include "runtime/api/state.hpp"
#include "runtime/api/translation.hpp"
#include "runtime/files/problem_files.hpp"
#include "runtime/output/ampl_solution.hpp"
#include "runtime/output/answer_text.hpp"

namespace conifer {
namespace {

AmplSolution solve_for_ampl(api::Model::State& state, const api::AmplRequest& request) {
  const api::Result result = state.run(request.options, {}).value();
  constexpr int digits = 10;
  const Answer& answer = *content_of(result).answer;
  const Solution& solution = answer.solution;
  AmplSolution reply{status_line(answer, digits) + counted(solution.nodes, "node"), ampl_result_code(solution)};
  reply.bound = solution.bound;
  if (!solution.objective) return reply;
  reply.values = solution.x;
  reply.duals = request.wants_duals ? result.row_duals() : solution.row_duals;
  reply.reduced_costs = solution.reduced_costs;
  return reply;
}

}  // namespace

std::string api::answer_ampl(const AmplRequest& request, Streams streams, Host host) {
  std::error_code ignored;
  const bool is_whole_name = is_nl_file(request.stub) && !std::filesystem::exists(request.stub + ".nl", ignored);
  const std::string path = is_whole_name ? request.stub : request.stub + ".nl";
  const std::string answer_path = beside_nl_file(path, ".sol");
  // The message says all that the usual line would.
  streams.output = nullptr;
  Model::State state(std::move(streams));
  state.host = std::move(host);
  NlEnvelope envelope;
  AmplSolution reply;
  try {
    translating(*state.sources, [&] {
      require_writable(answer_path);
      state.load_problem(path, envelope);
      reply = solve_for_ampl(state, request);
    });
  } catch (const ConvexityError& error) {
    reply = {error.what()};
  }
  reply.message = fmt::format("Conifer {}: {}", version(), reply.message);
  write_file(answer_path, [&](const Sink& sink) { write_ampl_solution(reply, envelope, sink); });
  return reply.message;
}

}  // namespace conifer
