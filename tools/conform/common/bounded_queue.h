#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>

namespace tsm::conform {

/// A queue between two threads, which also carries the end of the work or its failure.
template <class T>
class BoundedQueue {
 public:
  /// Thrown at a sender once nobody will receive.
  struct Abandoned {};

  explicit BoundedQueue(std::size_t capacity) : capacity_(capacity) {}

  void send(T item) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || items_.size() < capacity_; });
    if (closed_) throw Abandoned();
    items_.push_back(std::move(item));
    changed_.notify_all();
  }

  /// Returns nothing at the end, and throws what the sender failed with.
  std::optional<T> receive() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return closed_ || !items_.empty(); });
    if (failure_) std::rethrow_exception(failure_);
    if (items_.empty()) return std::nullopt;
    std::optional<T> item(std::move(items_.front()));
    items_.pop_front();
    changed_.notify_all();
    return item;
  }

  /// Runs all of a sender's work, and closes the queue with its outcome.
  template <class Work>
  void feed(const Work& work) noexcept {
    try {
      work();
      close(nullptr);
    } catch (...) {
      close(std::current_exception());
    }
  }

  /// Makes both ends give up.
  void abandon() { close(std::make_exception_ptr(Abandoned())); }

 private:
  void close(const std::exception_ptr& failure) {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    if (!failure_) failure_ = failure;
    changed_.notify_all();
  }

  std::size_t capacity_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<T> items_;
  bool closed_ = false;
  std::exception_ptr failure_;
};

}  // namespace tsm::conform
