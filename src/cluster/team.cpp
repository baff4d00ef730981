#include "cluster/team.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "backend/stop.hpp"

namespace subbottom::cluster {
namespace {

// A share is long enough to hide its messages, and short enough for a prompt end and checkpoint.
constexpr double share_seconds = 0.25;
constexpr double shortest_seconds = 2e-3;
constexpr double share_bytes = 16 << 20;
constexpr std::int64_t most_held_bytes = 256 << 20;  // Of replies that wait for an earlier one.

struct Order {
  Service service{};
  Share share{};
  Bytes request{};

  friend auto fields(Order& order) { return std::tie(order.service, order.share, order.request); }
};

struct Reply {
  enum Kind : std::int8_t { done, bad_input, failed } kind = done;
  Share share{};
  double seconds = 0;
  Bytes bytes{};  // Or what went wrong.

  friend auto fields(Reply& reply) {
    return std::tie(reply.kind, reply.share, reply.seconds, reply.bytes);
  }
};

Reply reply_to(const Order& order, const Server& serve) {
  const Clock::time_point start = Clock::now();
  try {
    Bytes bytes = serve(order.request);
    return {Reply::done, order.share, Seconds(Clock::now() - start).count(), std::move(bytes)};
  } catch (const InputError& error) {
    return {.kind = Reply::bad_input, .bytes = error.what()};
  } catch (const std::bad_alloc&) {
    return {.kind = Reply::failed, .bytes = "out of memory"};
  } catch (const std::exception& error) {
    return {.kind = Reply::failed, .bytes = error.what()};
  }
}

void check(const Reply& reply, int rank) {
  if (reply.kind == Reply::bad_input) {
    throw InputError({}, reply.bytes, "");
  }
  if (reply.kind == Reply::failed) {
    throw RunError(fmt::format("rank {}: {}", rank, reply.bytes));
  }
}

}  // namespace

Team::Team(Communicator& communicator)
    : communicator_(communicator),
      tally_{.seconds = std::vector<double>(communicator.size())},
      own_worker_([this] {
        for (std::optional<Task> task; !task || task->serve != nullptr; task = own_tasks_.pop()) {
          if (const std::scoped_lock lock(working_); task && !communicator_.stop()) {
            communicator_.inbox.push(
                {0, pack(reply_to(unpacked<Order>(task->order), *task->serve))});
          }
        }
      }) {}

Team::~Team() { own_tasks_.push({}); }

void Team::announce(Service service, const Bytes& request) {
  for (int rank = 1; rank < communicator_.size(); ++rank) {
    communicator_.send({rank, pack(Order{service, {}, request})});
  }
}

// Shares follow each rank's own pace, and shrink towards the end so that all finish together.
std::int64_t Team::share_size(const Batch& batch, int rank, std::int64_t left, double reply_bytes) {
  const Pace& pace = paces_[{batch.service, rank}];
  const double even = std::ceil(static_cast<double>(left) / communicator_.size());
  double count = batch.least;
  if (pace.seconds > 0) {
    count = std::min({share_seconds / pace.seconds, share_bytes / reply_bytes,
                      std::max(even / 3, std::min(shortest_seconds / pace.seconds, even)),
                      16.0 * static_cast<double>(pace.count)});
  }
  const auto wholes = std::max<std::int64_t>(std::llround(count / batch.least), 1);
  return std::min(wholes * batch.least, left);
}

void Team::deal(const Batch& batch) {
  const std::int64_t end = batch.all.first + batch.all.count;
  std::int64_t dealt = batch.all.first, taken = dealt, held_bytes = 0;
  double reply_bytes = 1;  // For an item.
  std::map<std::int64_t, Reply> held;
  std::deque<int> free;  // A rank has a second share at hand, unless they are few.
  for (int turn = 0; turn < communicator_.size() *
                                (batch.all.count > 8L * batch.least * communicator_.size() ? 2 : 1);
       ++turn) {
    free.push_back(turn % communicator_.size());
  }
  while (taken < end) {
    for (; !free.empty() && dealt < end && held_bytes < most_held_bytes; free.pop_front()) {
      const int rank = free.front();
      const Share share{dealt, share_size(batch, rank, end - dealt, reply_bytes)};
      Bytes order = pack(Order{batch.service, share, batch.ask(share)});
      dealt += share.count;
      tally_.bytes += std::ssize(order);
      rank == 0 ? own_tasks_.push({&batch.serve, std::move(order)})
                : communicator_.send({rank, std::move(order)});
    }
    // Dealing comes before taking, so that no rank waits for a file to be written.
    const bool ready = held.contains(taken);
    const std::optional<Message> message = communicator_.inbox.pop(Seconds(ready ? 0 : 0.05));
    check_stop(&communicator_.stop());
    if (message) {
      auto reply = unpacked<Reply>(message->bytes);
      check(reply, message->rank);
      const auto count = static_cast<double>(reply.share.count);
      paces_[{batch.service, message->rank}] = {reply.seconds / count, reply.share.count};
      reply_bytes = static_cast<double>(reply.bytes.size() + 1) / count;
      held_bytes += std::ssize(reply.bytes);
      tally_.shares += 1;
      tally_.bytes += std::ssize(message->bytes);
      tally_.seconds[message->rank] += reply.seconds;
      free.push_back(message->rank);
      held[reply.share.first] = std::move(reply);
    } else if (ready) {
      const Reply reply = std::move(held.extract(taken).mapped());
      held_bytes -= std::ssize(reply.bytes);
      batch.take(reply.share, reply.bytes);
      taken += reply.share.count;
    }
  }
}

void Team::spread(const Batch& batch) {
  Pace& own = paces_[{batch.service, 0}];
  const auto count = static_cast<double>(batch.all.count);
  if (batch.all.count == 0) {
    return;
  }
  if (batch.all.count <= batch.least ||
      (own.seconds > 0 && own.seconds * count < shortest_seconds)) {  // Not worth a message.
    const Clock::time_point start = Clock::now();
    const Bytes reply = batch.serve(batch.ask(batch.all));
    const double seconds = Seconds(Clock::now() - start).count();
    own = batch.all.count > batch.least ? Pace{seconds / count, batch.all.count} : own;
    tally_.seconds[0] += seconds;
    batch.take(batch.all, reply);
    return;
  }
  try {
    deal(batch);
  } catch (...) {
    communicator_.stop() = true;
    const std::scoped_lock until_the_hand_lets_go(working_);
    throw;
  }
}

void serve(Communicator& communicator, const std::function<Bytes(Service, const Bytes&)>& answer) {
  for (std::optional<Message> message; !message || !message->bytes.empty();
       message = communicator.inbox.pop()) {
    if (message) {
      const auto order = unpacked<Order>(message->bytes);
      const Reply reply = reply_to(order, [&](const Bytes& request) {
        check_stop(&communicator.stop());
        return answer(order.service, request);
      });
      if (order.share.count > 0 || reply.kind != Reply::done) {
        communicator.send({0, pack(reply)});
      }
    }
  }
}

}  // namespace subbottom::cluster
