#include "cluster/communicator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "subbottom/error.hpp"

namespace subbottom::cluster {
namespace {

// A message's last byte. A farewell is the last message each way, so that none is left in flight.
constexpr char ordinary = 'l', heartbeat = 'h', farewell = 'f';

}  // namespace

Communicator::Communicator(std::unique_ptr<Link> link, std::atomic<bool>& stop, Seconds patience)
    : link_(std::move(link)),
      rank_(link_->rank()),
      size_(link_->size()),
      stop_(stop),
      patience_(patience),
      exchanger_([this](const std::stop_token& abandoned) { exchange_messages(abandoned); }) {}

void Communicator::send(Message message) {
  if (message.bytes.size() >= std::numeric_limits<int>::max()) {
    throw RunError("a message between ranks would pass 2 GB; run this study on one rank");
  }
  message.bytes += ordinary;
  outbox_.push(std::move(message));
}

std::string Communicator::loss() const {
  return lost_ < 0 ? ""
                   : fmt::format("rank {} has been silent for {:g} s, and is taken for dead",
                                 lost_.load(), patience_.count());
}

void Communicator::exchange_messages(const std::stop_token& abandoned) {
  const int first = rank_ == 0 ? 1 : 0, last = rank_ == 0 ? size_ : 1;
  const auto to_all = [&](char kind) {
    for (int other = first; other < last; ++other) {
      link_->send({other, {kind}});
    }
  };
  // Time counts only while this thread runs, so that a job may be suspended.
  Seconds awake{}, active{}, beaten{}, deadline = Seconds::max();
  std::vector<Seconds> heard(last);
  int staying = last - first;
  bool leaving = false;
  for (Clock::time_point before = Clock::now();
       (link_->busy() || staying > 0) && lost_ < 0 && !abandoned.stop_requested();) {
    const Seconds nap = std::clamp((awake - active) / 8, Seconds(20e-6), Seconds(2e-3));
    for (auto message = outbox_.pop(nap); message && !leaving; message = outbox_.pop(Seconds(0))) {
      active = awake;
      if (leaving = message->bytes.empty(); leaving) {
        deadline = awake + std::min(patience_, Seconds(5));
        to_all(farewell);
      } else {
        link_->send(std::move(*message));
      }
    }
    const Clock::time_point now = Clock::now();
    awake += std::min<Seconds>(now - std::exchange(before, now), Seconds(0.1));
    while (std::optional<Message> message = link_->receive()) {
      const char kind = message->bytes.back();
      heard[message->rank] = kind == farewell ? Seconds::max() : awake;
      if (kind == ordinary) {
        active = awake;
        message->bytes.pop_back();
        inbox.push(std::move(*message));
      } else if (kind == farewell && --staying == 0 && !std::exchange(leaving, true)) {
        to_all(farewell);
      }
    }
    if (awake - beaten > patience_ / 10 || awake > deadline) {
      beaten = awake;
      if (!leaving) {
        to_all(heartbeat);
      }
      const auto quietest = std::min_element(heard.begin() + first, heard.end());
      if (awake - *quietest > patience_ || awake > deadline) {
        lost_ = static_cast<int>(quietest - heard.begin());
      }
    }
  }
  stop_ = true;
  inbox.push({});
}

void Communicator::leave(int status) {
  if (rank_ == 0) {
    outbox_.push({});
  }
  exchanger_.join();
  if (rank_ != 0 && lost_ >= 0) {
    // If rank 0 is only slow, it still has time to save its work and say so.
    std::this_thread::sleep_for(std::min(patience_, Seconds(5)));
  }
  link_->finish(lost_ < 0, status);
}

}  // namespace subbottom::cluster
