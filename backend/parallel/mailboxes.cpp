#include "backend/parallel/mailboxes.hpp"

#include <algorithm>
#include <chrono>

#include "backend/parallel/messages.hpp"

namespace conifer {

void Mailbox::put(Letter letter) {
  const std::lock_guard lock(mutex_);
  letters_.push_back(std::move(letter));
  has_mail_ = true;
  arrival_.notify_one();
}

std::optional<Letter> Mailbox::take(double patience) {
  std::unique_lock lock(mutex_);
  if (letters_.empty() && patience > 0)
    arrival_.wait_for(lock, std::chrono::duration<double>(patience), [&] { return !letters_.empty(); });
  if (letters_.empty()) return std::nullopt;
  Letter letter = std::move(letters_.front());
  letters_.pop_front();
  has_mail_ = !letters_.empty();
  return letter;
}

void ThreadTransport::send(int to, std::string bytes) {
  if (to >= channels()) return ranks_->send(to - channels(), std::move(bytes));
  const bool stops = is_order<Stop>(bytes);
  channels_[to].inbox.put({0, std::move(bytes)});
  if (stops) channels_[to].interrupt = true;
}

std::optional<Letter> ThreadTransport::receive(double patience) {
  if (ranks_ == nullptr || inbox_.has_mail()) return inbox_.take(patience);
  std::optional<Letter> letter = ranks_->receive(0);
  if (!letter) return inbox_.take(std::min(patience, polling_pause));
  letter->from += channels();
  return letter;
}

}  // namespace conifer
