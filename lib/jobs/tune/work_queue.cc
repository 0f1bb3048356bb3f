#include "jobs/tune/work_queue.h"

#include <algorithm>

#include "base/parallel.h"

namespace hdrgrade {

void WorkQueue::Run(Rank rank, Steps steps, const std::function<void()>& work) {
  Piece piece{rank, std::move(steps), work};
  std::unique_lock lock(mutex_);
  waiting_.remove_if([&](Piece* older) {
    if (rank != Rank::kChange || older->rank == Rank::kBrief) return false;
    older->error = std::make_exception_ptr(Cancelled());
    return older->is_done = true;
  });
  waiting_.push_back(&piece);
  StopIfUnwanted();
  changed_.notify_all();
  changed_.wait(lock, [&] { return piece.is_done; });
  if (piece.error) std::rethrow_exception(piece.error);
}

void WorkQueue::StopIfUnwanted() {
  const auto newer = std::ranges::find(waiting_, Rank::kChange, &Piece::rank);
  if (running_ == nullptr || running_->rank == Rank::kBrief || newer == waiting_.end()) return;
  const auto own = running_->steps.find(status_.step);
  const auto wanted = (*newer)->steps.find(status_.step);
  const bool is_shared = own != running_->steps.end() && wanted != (*newer)->steps.end() && *own == *wanted;
  if (!is_shared) running_->stop.request_stop();
}

void WorkQueue::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return is_closed_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    Piece& piece = *(running_ = waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    try {
      WithStopToken(piece.stop.get_token(), piece.work);
    } catch (...) {
      piece.error = std::current_exception();
    }
    lock.lock();
    running_ = nullptr;
    status_ = {};
    piece.is_done = true;
    changed_.notify_all();
  }
}

void WorkQueue::Close() {
  const std::lock_guard lock(mutex_);
  is_closed_ = true;
  changed_.notify_all();
}

void WorkQueue::NoteStep(const char* name) {
  const std::lock_guard lock(mutex_);
  status_ = {name != nullptr ? name : ""};
  StopIfUnwanted();
}

void WorkQueue::NoteShare(double share) {
  const std::lock_guard lock(mutex_);
  status_.share = share;
}

WorkQueue::Status WorkQueue::status() {
  const std::lock_guard lock(mutex_);
  return status_;
}

}  // namespace hdrgrade
