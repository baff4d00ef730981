// Ranks as threads, joined by queues.
#include "cluster/team.hpp"

#include <gmock/gmock.h>

#include <latch>

namespace subbottom::cluster {
namespace {

class QueueLink final : public Link {
 public:
  QueueLink(std::vector<Queue<Message>>& boxes, int rank) : boxes_(boxes), rank_(rank) {}

  [[nodiscard]] int rank() const override { return rank_; }
  [[nodiscard]] int size() const override { return static_cast<int>(boxes_.size()); }
  std::vector<std::string> gather(const std::string& own) override { return {own}; }
  void send(Message message) override { boxes_[message.rank].push({rank_, message.bytes}); }
  std::optional<Message> receive() override { return boxes_[rank_].pop(Seconds(0)); }
  bool busy() override { return false; }
  void finish(bool /*agreed*/, int /*status*/) override {}

 private:
  std::vector<Queue<Message>>& boxes_;
  int rank_;
};

// Each rank answers a share with itself, after `work`. Returns the items in the order taken.
std::vector<std::int64_t> spread_over(int ranks, std::int64_t items,
                                      const std::function<void(int rank, Share)>& work) {
  std::vector<Queue<Message>> boxes(ranks);
  std::vector<std::atomic<bool>> stops(ranks);
  const auto post_of = [&](int rank) {
    return Communicator(std::make_unique<QueueLink>(boxes, rank), stops[rank], Seconds(60));
  };
  const auto echo = [&](int rank, const Bytes& request) {
    work(rank, unpacked<Share>(request));
    return request;
  };
  std::vector<std::jthread> others;
  for (int rank = 1; rank < ranks; ++rank) {
    others.emplace_back([&, rank] {
      Communicator communicator = post_of(rank);
      serve(communicator,
            [&](Service /*service*/, const Bytes& request) { return echo(rank, request); });
      communicator.leave(0);
    });
  }
  Communicator communicator = post_of(0);
  const std::shared_ptr<void> at_the_end(nullptr, [&](void* /*none*/) { communicator.leave(0); });
  std::vector<std::int64_t> taken;
  Team(communicator)
      .spread({Service::members,
               {0, items},
               1,
               [](Share share) { return pack(share); },
               [&](const Bytes& request) { return echo(0, request); },
               [&](Share /*share*/, const Bytes& reply) {
                 const auto [first, count] = unpacked<Share>(reply);
                 for (std::int64_t i = first; i < first + count; ++i) {
                   taken.push_back(i);
                 }
               }});
  return taken;
}

TEST(Team, LetsTheOthersDoTheRestWhileOneRankIsHeldUp) {
  constexpr int items = 5000;
  std::latch rest(items - 2);  // The slow rank has two shares of one item.
  const std::vector<std::int64_t> taken = spread_over(3, items, [&](int rank, Share share) {
    rank == 2 ? rest.wait() : rest.count_down(share.count);
  });
  ASSERT_EQ(taken.size(), items);
  for (int i = 0; i < items; ++i) {
    ASSERT_EQ(taken[i], i);
  }
}

TEST(Team, ThrowsWhatAnyRankThrew) {
  const auto failing = [](const auto& error) {
    return [error] {
      spread_over(3, 1000, [&](int rank, Share /*share*/) {
        if (rank == 1) {
          std::rethrow_exception(std::make_exception_ptr(error));
        }
      });
    };
  };
  EXPECT_THAT(failing(RunError("no device")),
              testing::ThrowsMessage<RunError>(testing::StrEq("rank 1: no device")));
  EXPECT_THAT(failing(InputError({"a.csv", 3}, "too many", "use fewer")),
              testing::ThrowsMessage<InputError>(testing::StrEq("a.csv:3: too many; use fewer")));
}

}  // namespace
}  // namespace subbottom::cluster
