// The one suite that every back end must pass. A test program instantiates it for those it has.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>

#include "backend/runtime.hpp"

namespace subbottom::testing {

/// Without a GPU its tests are skipped, unless SUBBOTTOM_TEST_DEVICE insists on one.
template <class Parameter>
class OnBackend : public ::testing::TestWithParam<Parameter> {
 protected:
  void SetUp() override {
    try {
      runtime_ = open_runtime(run_);
    } catch (const NoDevice& absence) {
      ASSERT_EQ(std::getenv("SUBBOTTOM_TEST_DEVICE"), nullptr) << absence.reason;
      GTEST_SKIP() << absence.reason;
    }
  }

  const RunOptions run_{.backend = std::get<0>(this->GetParam())};
  /// What results are held against. Other tests hold that against outside answers.
  const RunOptions reference_{.backend = BackendChoice::cpu, .threads = 1, .chunk = 3};
  std::unique_ptr<Runtime> runtime_;
};

class AnyBatch : public OnBackend<std::tuple<BackendChoice>> {};

class Batches : public OnBackend<std::tuple<BackendChoice, int>> {
 protected:
  const int count_ = std::get<1>(GetParam());
};

inline void expect_agreement(const std::vector<Difference>& differences) {
  ASSERT_FALSE(differences.empty());
  for (const Difference& difference : differences) {
    EXPECT_LE(difference.largest, difference.allowed) << difference.quantity;
  }
}

}  // namespace subbottom::testing

#define SUBBOTTOM_BACKEND_SUITE(Name, choice)                                          \
  INSTANTIATE_TEST_SUITE_P(Name, AnyBatch, ::testing::Values(std::tuple(choice)),      \
                           [](const auto&) { return "all"; });                         \
  INSTANTIATE_TEST_SUITE_P(                                                            \
      Name, Batches,                                                                   \
      ::testing::Combine(::testing::Values(choice), ::testing::Values(1, 7, 33, 597)), \
      [](const auto& each) { return std::to_string(std::get<1>(each.param)); })
