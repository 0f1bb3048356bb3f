#include "jobs/tune/work_queue.h"

#include <algorithm>

#include "base/parallel.h"
#include "base/thrown.h"

namespace hdrgrade {

void WorkQueue::Run(Rank rank, Steps steps, const std::function<void()>& work,
                    const std::function<bool()>& can_overlap) {
  Piece piece{rank, std::move(steps), work};
  std::unique_lock lock(mutex_);
  if (can_overlap && RunBeside(piece, can_overlap, lock)) return;
  if (rank == Rank::kChange) CancelWaiting();
  waiting_.push_back(&piece);
  StopIfUnwanted();
  changed_.notify_all();
  changed_.wait(lock, [&] { return piece.is_done; });
  if (piece.error) std::rethrow_exception(piece.error);
}

void WorkQueue::CancelWaiting() {
  waiting_.remove_if([](Piece* older) {
    if (older->rank == Rank::kBrief) return false;
    older->error = std::make_exception_ptr(Cancelled());
    return older->is_done = true;
  });
}

const WorkQueue::Step* WorkQueue::SharedStepOf(const Piece& piece) const {
  if (running_ == nullptr) return nullptr;
  const auto own = running_->steps.find(status_.step);
  const auto wanted = piece.steps.find(status_.step);
  const bool is_shared =
      own != running_->steps.end() && wanted != piece.steps.end() && own->second.key == wanted->second.key;
  return is_shared ? &own->second : nullptr;
}

// Returns whether it has run.
bool WorkQueue::RunBeside(const Piece& piece, const std::function<bool()>& can_overlap,
                          std::unique_lock<std::mutex>& lock) {
  changed_.wait(lock, [this] { return !has_guest_; });
  const Step* step = SharedStepOf(piece);
  if (step == nullptr || !step->is_slow || !can_overlap()) return false;
  CancelWaiting();
  running_->is_overtaken = has_guest_ = true;
  lock.unlock();
  const std::exception_ptr error = ThrownBy([&] { WithThreads(1, piece.work); });
  lock.lock();
  has_guest_ = false;
  changed_.notify_all();
  if (error) std::rethrow_exception(error);
  return true;
}

void WorkQueue::StopIfUnwanted() {
  if (running_ == nullptr || running_->rank == Rank::kBrief) return;
  const auto newer = std::ranges::find(waiting_, Rank::kChange, &Piece::rank);
  const bool is_unwanted =
      newer != waiting_.end() ? SharedStepOf(**newer) == nullptr : running_->is_overtaken && status_.step.empty();
  if (is_unwanted) running_->stop.request_stop();
}

void WorkQueue::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return is_closed_ || !waiting_.empty(); });
    if (waiting_.empty()) return;
    Piece& piece = *(running_ = waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    piece.error = ThrownBy([&] { WithStopToken(piece.stop.get_token(), piece.work); });
    lock.lock();
    // A step that throws has not said that it is over.
    status_ = {};
    changed_.wait(lock, [this] { return !has_guest_; });
    running_ = nullptr;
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
  std::unique_lock lock(mutex_);
  status_ = {name != nullptr ? name : ""};
  changed_.wait(lock, [this] { return !has_guest_; });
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
