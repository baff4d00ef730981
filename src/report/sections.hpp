// The parts of a report, each drawn from a result.
#pragma once

#include "job/request.hpp"
#include "output/dataset.hpp"
#include "report/page.hpp"

namespace subbottom::report {

using output::Dataset;

/// What would repeat the run, from the inputs that the result holds.
[[nodiscard]] job::Request stored_request(const Dataset& result);

/// One column of a variable with a row for each member, for the members that converged.
[[nodiscard]] std::vector<std::vector<double>> converged_columns(const Dataset& result,
                                                                 const std::string& variable,
                                                                 const std::string& dimension);

/// The same for each unknown: of the posterior's samples if there are any, or else of the members.
[[nodiscard]] std::vector<std::vector<double>> drawn_columns(const Dataset& result);

/// Fewer converged members than this say less than the linearised errors.
inline constexpr std::size_t fewest_members = 40;

/// Of values in rising order.
[[nodiscard]] double sorted_quantile(const std::vector<double>& sorted, double probability);

/// A matrix, row after row, whose entries lie from -1 to 1.
void add_cells(Plot& plot, const std::vector<double>& matrix, std::size_t columns);

struct Raster {
  std::vector<double> x{};  ///< The cells' edges.
  std::vector<double> y{};
  std::vector<double> values{};  ///< For each x in turn. A missing one is left blank.
};

/// At most that many of `count` indices, evenly.
[[nodiscard]] std::vector<std::size_t> some_of(std::size_t count, std::size_t most);

[[nodiscard]] std::vector<double> cell_edges(const std::vector<double>& centres);

/// It fills the frame. `colour` is for a fraction of the way between the limits.
void add_raster(Plot& plot, const Raster& raster, std::array<double, 2> limits,
                std::string (*colour)(double));

[[nodiscard]] Section field_section(const Dataset& result);
[[nodiscard]] Section scan_section(const Dataset& result);
[[nodiscard]] Section match_section(const Dataset& result);
[[nodiscard]] Section descent_section(const Dataset& result);
[[nodiscard]] Section reflection_section(const Dataset& result);
[[nodiscard]] Section exact_section(const Dataset& result);
[[nodiscard]] Section loss_section(const Dataset& result);
[[nodiscard]] Section seabed_section(const Dataset& result);
[[nodiscard]] Section course_section(const Dataset& result);
[[nodiscard]] Section spectrogram_section(const Dataset& result);
[[nodiscard]] Section pressure_section(const Dataset& result);
[[nodiscard]] Section estimate_section(const Dataset& result);
[[nodiscard]] Section profile_section(const Dataset& result);
[[nodiscard]] Section data_section(const Dataset& result);
[[nodiscard]] Section marginal_section(const Dataset& result);
[[nodiscard]] Section correlation_section(const Dataset& result);
[[nodiscard]] Section convergence_section(const Dataset& result);
[[nodiscard]] Section sensitivity_section(const Dataset& result);
[[nodiscard]] Section shape_section(const Dataset& result);
[[nodiscard]] Section dispersion_section(const Dataset& result);
[[nodiscard]] std::vector<Section> resolution_sections(const Dataset& result);

/// Depths from `top` to `bottom` (m) at which an environment's profiles are drawn truly.
[[nodiscard]] std::vector<double> drawing_depths(const Environment& environment, double top,
                                                 double bottom);

/// A plot against depth, downwards, with a rule at each interface.
[[nodiscard]] Plot depth_plot(const Environment& environment, const std::vector<double>& depths);

}  // namespace subbottom::report
