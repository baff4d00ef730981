// The forms in which a command's result is given. docs/results.md describes each.
#pragma once

#include <memory>

#include "output/json.hpp"
#include "output/table.hpp"
#include "output/writer.hpp"
#include "subbottom/subbottom.hpp"

namespace subbottom::output {

class Presentation {
 public:
  virtual ~Presentation() = default;

  [[nodiscard]] virtual const RunRecord& run() const = 0;
  /// For a person at a terminal.
  virtual void print(TextSink& out) const = 0;
  /// A CSV file holds one of these.
  [[nodiscard]] virtual std::vector<Table> tables() const = 0;
  /// The members of the one JSON object, but for those of the run.
  virtual void write(Json& json) const = 0;
  virtual void write(Writer& file) const = 0;
};

// Their arguments must outlive them. For modes, only the study's title, loss and provenance count.

[[nodiscard]] std::unique_ptr<Presentation> present(const ModesResult& result, const Study& study);
[[nodiscard]] std::unique_ptr<Presentation> present(const Simulation& result, const Study& study,
                                                    const SimulateOptions& options);
[[nodiscard]] std::unique_ptr<Presentation> present(const Inversion& result, const Study& study);
[[nodiscard]] std::unique_ptr<Presentation> present(const Forecast& result, const Study& study);
[[nodiscard]] std::unique_ptr<Presentation> present(const Field& result, const Study& study);
[[nodiscard]] std::unique_ptr<Presentation> present(const Comparison& result, const Study& study);
[[nodiscard]] std::unique_ptr<Presentation> present(const Resolution& result, const Study& study,
                                                    const ResolveOptions& options);
[[nodiscard]] std::unique_ptr<Presentation> present_track(const Inversion& result,
                                                          const Study& study);

/// Attributes of the file, which say what was asked for.
using ExtractionRecord = std::vector<std::pair<std::string, std::string>>;
[[nodiscard]] std::unique_ptr<Presentation> present(const Extraction& result, const Study& study,
                                                    ExtractionRecord record);

/// Streams an ensemble's members into the file that its inversion will then be written to.
[[nodiscard]] MemberSink member_writer(Writer& file, const Study& study);

}  // namespace subbottom::output
