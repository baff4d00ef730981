#include "store/checkpoint.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <fstream>

namespace subbottom {
namespace {

namespace fs = std::filesystem;

class Checkpoints : public testing::Test {
 protected:
  void TearDown() override { fs::remove(file); }

  [[nodiscard]] Checkpoint resumed() const { return {{file, true}, study}; }

  // Save n appends n, and keeps n with some ballast. Returns the file's size after each.
  [[nodiscard]] std::vector<std::uintmax_t> count_to(int saves, std::size_t ballast = 0) const {
    Checkpoint saved = resumed();
    int n = 0;
    saved.restore("count", n);
    std::vector<std::uintmax_t> sizes;
    while (n < saves) {
      saved.append("numbers", pack(++n));
      saved.keep("count", n, Bytes(ballast, 'x'));
      saved.save();
      sizes.push_back(fs::file_size(file));
    }
    return sizes;
  }

  void expect_count(int expected) const {
    const Checkpoint saved = resumed();
    int n = 0, seen = 0;
    saved.restore("count", n);
    saved.replay("numbers", [&](const Bytes& item) { EXPECT_EQ(unpacked<int>(item), ++seen); });
    EXPECT_EQ(n, expected);
    EXPECT_EQ(seen, expected);
  }

  fs::path file = fs::temp_directory_path() / ("subbottom-test-" + std::to_string(getpid()));
  Study study;
};

TEST_F(Checkpoints, AbandonedSaveOnlyWhatTheLastStateAccountsFor) {
  Checkpoint stuck = resumed();
  for (int n = 1; n <= 2; ++n) {
    stuck.append("numbers", pack(n));
    stuck.keep("count", n);
  }
  stuck.append("numbers", pack(3));
  EXPECT_TRUE(stuck.abandon());
  EXPECT_THROW(stuck.keep("count", 3), RunError);
  EXPECT_THROW(stuck.close(), RunError);
  expect_count(2);  // While the abandoned one still lives.
}

TEST_F(Checkpoints, AbandonedKeepTheirAnswers) {
  Checkpoint stuck = resumed();
  (void)stuck.recall("question", [] { return Bytes("first"); });
  EXPECT_TRUE(stuck.abandon());
  EXPECT_EQ(resumed().recall("question", [] { return Bytes("second"); }), "first");
}

TEST_F(Checkpoints, KeepTheLastWholeSaveWhereverTheyAreCut) {
  const std::vector<std::uintmax_t> sizes = count_to(3);
  for (std::uintmax_t size = sizes[2]; size >= sizes[0]; --size) {
    fs::resize_file(file, size);
    expect_count(static_cast<int>(std::ranges::upper_bound(sizes, size) - sizes.begin()));
  }
}

TEST_F(Checkpoints, TrustNothingFromADamagedSaveOnAndGoOnFromThere) {
  const std::vector<std::uintmax_t> sizes = count_to(4);
  std::fstream(file).seekp(static_cast<std::streamoff>(sizes[1]) + 40).put('?');
  expect_count(2);
  EXPECT_EQ(count_to(3).back(), sizes[2]);
  expect_count(3);
}

TEST_F(Checkpoints, ShedOldStatesButNoItems) {
  EXPECT_LT(std::ranges::max(count_to(50, 1 << 20)), 20 << 20);
  expect_count(50);
}

TEST_F(Checkpoints, RecallAnswersOnlyToTheSameQuestions) {
  int worked = 0;
  const auto ask = [&](std::string_view questions) {
    Checkpoint saved = resumed();
    worked = 0;
    for (const char question : questions) {
      EXPECT_EQ(saved.recall({question}, [&] { return ++worked, Bytes(2, question); }),
                Bytes(2, question));
    }
    saved.close();
    return worked;
  };
  EXPECT_EQ(ask("abc"), 3);
  EXPECT_EQ(ask("abcd"), 1);
  EXPECT_EQ(ask("axy"), 2);
  EXPECT_EQ(ask("axy"), 0);
}

}  // namespace
}  // namespace subbottom
