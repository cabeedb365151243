#include "backend/search/layouts.hpp"

#include <unordered_map>

namespace conifer {
namespace {

/// A warm start on its way from one relaxation to another.
class PackedStart final : public Relaxation::WarmStart {
 public:
  explicit PackedStart(std::string bytes) : bytes_(std::move(bytes)) {}
  [[nodiscard]] std::size_t bytes() const override { return bytes_.size(); }
  [[nodiscard]] std::string packed() const override { return bytes_; }

 private:
  std::string bytes_;
};

}  // namespace

void encode(Encoder& out, const SparseRows& rows) {
  out(rows.size());
  for (int i = 0; i < rows.size(); ++i) out(rows[i]);
}

void decode(Decoder& in, SparseRows& rows) {
  for (std::size_t count = in.next_length(); count > 0; --count) rows.append(in.next<std::vector<Entry>>());
}

// Paths count from 1, and 0 is the root's.
void encode(Encoder& out, const std::vector<Node>& nodes) {
  std::unordered_map<const Path*, std::size_t> numbers(2 * nodes.size() + 1);
  numbers[nullptr] = 0;
  std::vector<const Path*> paths;
  for (const Node& node : nodes) {
    const std::size_t first = paths.size();
    for (const Path* path = node.path.get(); !numbers.contains(path); path = path->parent.get()) paths.push_back(path);
    std::reverse(paths.begin() + static_cast<std::ptrdiff_t>(first), paths.end());
    for (std::size_t k = first; k < paths.size(); ++k) numbers[paths[k]] = k + 1;
  }
  out(paths.size());
  for (const Path* path : paths) out(numbers[path->parent.get()], path->changes);
  out(nodes.size());
  for (const Node& node : nodes) {
    out(numbers[node.path.get()], node.branch, node.distance, node.parent_bound, node.bound, node.depth,
        node.start ? node.start->packed() : std::string());
  }
}

void decode(Decoder& in, std::vector<Node>& nodes) {
  std::vector<std::shared_ptr<Path>> paths{nullptr};
  const auto next_path = [&] {
    const auto number = in.next<std::size_t>();
    if (number >= paths.size()) throw Garbled("a path is unknown");
    return paths[number];
  };
  for (std::size_t count = in.next_length(); count > 0; --count) {
    std::shared_ptr<Path> parent = next_path();
    paths.push_back(std::make_shared<Path>(std::move(parent), in.next<std::vector<BoundChange>>()));
  }
  for (std::size_t count = in.next_length(); count > 0; --count) {
    Node& node = nodes.emplace_back(Node{next_path()});
    in(node.branch, node.distance, node.parent_bound, node.bound, node.depth);
    if (auto start = in.next<std::string>(); !start.empty())
      node.start = std::make_shared<PackedStart>(std::move(start));
  }
}

}  // namespace conifer
