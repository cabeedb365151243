// The transport over MPI, as a module that the program loads only under a launcher.

#include <mpi.h>

#include <algorithm>
#include <list>
#include <map>
#include <stdexcept>
#include <thread>
#include <utility>

#include "backend/core/deadline.hpp"
#include "backend/parallel/mailboxes.hpp"
#include "runtime/cli/ranks.hpp"

namespace conifer {
namespace {

class MpiRanks final : public Ranks {
 public:
  MpiRanks() {
    int provided = 0;
    // The coordinator has a thread of its own, but no two threads call MPI at once.
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (provided < MPI_THREAD_SERIALIZED) throw std::runtime_error("this MPI does not allow threads");
    MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
    MPI_Comm_size(MPI_COMM_WORLD, &size_);
  }

  [[nodiscard]] bool is_first() const override { return rank_ == 0; }
  [[nodiscard]] int peers() const override { return is_first() ? size_ - 1 : 1; }

  void send(int to, std::string bytes) override {
    for (; bytes.size() > largest_part; bytes.erase(0, largest_part))
      post(to, bytes.substr(0, largest_part), more_follows);
    post(to, std::move(bytes), ends_letter);
  }

  /// MPI's own waiting would spin on a core, and take it from a worker.
  std::optional<Letter> receive(double patience) override {
    for (const Deadline deadline = Deadline::after(patience);; nap()) {
      if (std::optional<Letter> letter = poll()) return letter;
      if (deadline.has_passed()) return std::nullopt;
    }
  }

  void leave() override {
    for (int k = 0; is_first() && k < peers(); ++k) send(k, "");
    for (; !outgoing_.empty(); nap()) poll();
    MPI_Finalize();
  }

 private:
  enum Tag { ends_letter, more_follows };
  /// MPI counts bytes in an `int`.
  static constexpr std::size_t largest_part = std::size_t{1} << 28U;

  struct Outgoing {
    std::string bytes;
    MPI_Request request = MPI_REQUEST_NULL;
  };

  static void nap() { std::this_thread::sleep_for(std::chrono::duration<double>(polling_pause)); }

  void post(int to, std::string bytes, Tag tag) {
    Outgoing& part = outgoing_.emplace_back(Outgoing{std::move(bytes)});
    MPI_Isend(part.bytes.data(), static_cast<int>(part.bytes.size()), MPI_BYTE, is_first() ? to + 1 : 0, tag,
              MPI_COMM_WORLD, &part.request);
  }

  std::optional<Letter> poll() {
    outgoing_.remove_if([](Outgoing& part) {
      int is_sent = 0;
      MPI_Test(&part.request, &is_sent, MPI_STATUS_IGNORE);
      return is_sent != 0;
    });
    int has_come = 0;
    MPI_Status status;
    // A probe that finds nothing may itself bring a message in.
    for (int attempt = 0; attempt < 2 && has_come == 0; ++attempt)
      MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &has_come, &status);
    if (has_come == 0) return std::nullopt;
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    std::string& bytes = incoming_[status.MPI_SOURCE];
    bytes.resize(bytes.size() + count);
    MPI_Recv(bytes.data() + bytes.size() - count, count, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
    if (status.MPI_TAG == more_follows) return std::nullopt;
    return Letter{std::max(0, status.MPI_SOURCE - 1), std::exchange(bytes, {})};
  }

  int rank_ = 0;
  int size_ = 0;
  std::list<Outgoing> outgoing_;  ///< MPI reads each until it is sent.
  std::map<int, std::string> incoming_;
};

}  // namespace

void conifer_join_ranks(std::unique_ptr<Ranks>& ranks) { ranks = std::make_unique<MpiRanks>(); }

}  // namespace conifer
