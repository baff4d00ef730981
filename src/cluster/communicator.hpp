// Carries messages between rank 0 and the others on a thread of its own, and notices a silent rank.
// It sleeps between looks, where a blocking call to MPI would take a core from the work.
#pragma once

#include <atomic>
#include <memory>
#include <thread>

#include "cluster/link.hpp"
#include "cluster/queue.hpp"

namespace subbottom::cluster {

class Communicator {
 public:
  /// `stop` is set when rank 0 has left, or when a rank has been silent for `patience`.
  Communicator(std::unique_ptr<Link> link, std::atomic<bool>& stop, Seconds patience);

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] std::atomic<bool>& stop() const { return stop_; }

  void send(Message message);
  /// An empty message comes once there will be no more.
  Queue<Message> inbox;

  /// Empty, or which rank has fallen silent.
  [[nodiscard]] std::string loss() const;

  /// Rank 0 dismisses the others, and they wait for that. If one is lost, it ends the whole job
  /// with this exit status.
  void leave(int status);

 private:
  void exchange_messages(const std::stop_token& abandoned);

  std::unique_ptr<Link> link_;
  int rank_;
  int size_;
  std::atomic<bool>& stop_;
  Seconds patience_;
  Queue<Message> outbox_;
  std::atomic<int> lost_ = -1;
  std::jthread exchanger_;
};

}  // namespace subbottom::cluster
