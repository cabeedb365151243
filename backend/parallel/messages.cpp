#include "backend/parallel/messages.hpp"

#include "backend/search/layouts.hpp"

namespace conifer {

void encode(Encoder& out, const Pieces& pieces) {
  for (std::size_t k = 0; k < piece_names.size(); ++k) out(pieces.has(static_cast<Piece>(k)));
}

void decode(Decoder& in, Pieces& pieces) {
  for (std::size_t k = 0; k < piece_names.size(); ++k) pieces.set(static_cast<Piece>(k), in.next<bool>());
}

/// Each machine has its own clock, so a deadline travels as the time that is left.
void encode(Encoder& out, const Deadline& deadline) { out(deadline.remaining()); }
void decode(Decoder& in, Deadline& deadline) { deadline = Deadline::after(in.next<double>()); }

auto fields(Like<Settings> auto& it) {
  return std::tie(it.deadline, it.gap, it.absolute_gap, it.seed, it.method, it.lift, it.lp, it.strengthen, it.pool,
                  it.memory_limit, it.pieces, it.objective_size, it.polyhedron_accuracy);
}
auto fields(Like<SearchDescription> auto& it) {
  return std::tie(it.original, it.restatement, it.settings, it.knowledge, it.value, it.best, it.known_solution,
                  it.priorities);
}
auto fields(Like<WorkerNumber> auto& it) { return std::tie(it.number, it.workers); }
auto fields(Like<Batch> auto& it) { return std::tie(it.nodes); }
auto fields(Like<NodeRequest> auto& it) { return std::tie(it.count); }
auto fields(Like<NodeAllowance> auto& it) { return std::tie(it.nodes); }
auto fields(Like<Improvement> auto& it) { return std::tie(it.value, it.point); }
auto fields(Like<CandidateVerdict> auto& it) { return std::tie(it.is_feasible); }
auto fields(Like<SharedKnowledge> auto& it) { return std::tie(it.knowledge, it.cut_finders); }
auto fields(Like<Stop> auto& it) { return std::tie(it.wants_nodes); }
auto fields(Like<Standing> auto& it) { return std::tie(it.open, it.bound, it.batches); }
auto fields(Like<Report> auto& it) {
  return std::tie(it.kind, it.standing, it.nodes, it.is_short_of_memory, it.stopped, it.frontier, it.work, it.ledger);
}
auto fields(Like<Candidate> auto& it) { return std::tie(it.point, it.tolerance); }
auto fields(Like<Failure> auto& it) { return std::tie(it.what); }

std::string pack(const Order& order) { return to_bytes(order); }
std::string pack(const Reply& reply) { return to_bytes(reply); }
Order unpack_order(std::string_view bytes) { return Decoder(bytes).next<Order>(); }
Reply unpack_reply(std::string_view bytes) { return Decoder(bytes).next<Reply>(); }
std::size_t kind_of_letter(std::string_view bytes) { return Decoder(bytes).next<std::size_t>(); }

}  // namespace conifer
