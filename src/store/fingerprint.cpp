#include "store/fingerprint.hpp"

#include <cmath>

#include "model/properties.hpp"
#include "store/bytes.hpp"

namespace subbottom {
namespace {

class Digester {
 public:
  template <class... T>
  Digester& operator()(const T&... values) {
    (add(values), ...);
    return *this;
  }

  [[nodiscard]] std::uint64_t sum() const { return digest(bytes_); }

 private:
  template <class T>
  void add(const T& value) {
    if constexpr (PlainNumber<T>) {
      pack_onto(bytes_, value);
    } else {
      add(std::uint64_t{value.size()});
      for (const auto& item : value) {
        add(item);
      }
    }
    if (bytes_.size() > 1 << 16) {
      bytes_ = pack(sum());
    }
  }
  template <class T>
  void add(const std::optional<T>& value) {
    (*this)(value.has_value(), value.value_or(T{}));
  }
  void add(double x) { pack_onto(bytes_, std::isnan(x) ? missing : x + 0.0); }
  void add(const std::complex<double>& z) { (*this)(z.real(), z.imag()); }
  void add(const Profile& p) { (*this)(p.values, p.depths, p.bends); }
  void add(const Layer& l) {
    (*this)(l.name, l.thickness);
    add_properties(l);
  }
  void add(const Boundary& b) {
    add(b.kind);
    add_properties(b);
  }
  // One that checkpoints of format 1 did not have counts only where it is set, so that they match.
  template <class Medium>
  void add_properties(const Medium& medium) {
    constexpr std::size_t in_first_format = 3;
    const Medium usual;
    for (std::size_t p = 0; p < properties.size(); ++p) {
      const Quantity quantity = properties.at(p).quantity;
      if (p < in_first_format) {
        add(property(medium, quantity));
      } else if (Digester()(property(medium, quantity)).sum() !=
                 Digester()(property(usual, quantity)).sum()) {
        (*this)(properties.at(p).key, property(medium, quantity));
      }
    }
  }
  void add(const Prior& p) {
    (*this)(p.name, p.sigma, p.bounds, p.correlation_length, p.smoothness, p.basis, p.count,
            p.gradient_sigma, p.shapes.depths, p.shapes.names, p.shapes.values, p.drift);
  }
  void add(const Datum& d) {
    (*this)(d.frequency, d.mode, d.value, d.sigma, d.other_mode, d.depth, d.source_speed, d.bias,
            d.range, d.path_length, d.grazing_angle, d.imaginary);
  }
  void add(const DataSet& set) { (*this)(set.kind, set.rows, set.covariance, set.reference_mode); }
  void add(const Receiver& r) { (*this)(r.depth, r.range); }
  void add(const ToneData& t) {
    (*this)(t.frequency, t.receivers, t.values, t.source_magnitude, t.source_phase, t.noise);
  }
  void add(const FieldData& f) {
    (*this)(f.kind, f.tones, f.conjugate, f.flat_noise, f.rician, f.independent_sensors,
            f.snapshots, f.relative_noise);
  }
  void add(const RangeTable& t) { (*this)(t.parameters, t.ranges, t.values); }
  void add(const Scan& scan) { (*this)(scan.parameters, scan.points); }

  Bytes bytes_;
};

}  // namespace

Fingerprint fingerprint(const Study& study) {
  const auto of = [](const auto&... values) { return Digester()(values...).sum(); };
  const Environment& e = study.environment;
  const Source& source = study.source;
  const Array& array = study.array;
  const Solver& s = study.solver;
  const Ensemble& ensemble = study.ensemble;
  const Track& track = study.track;
  const Sampling& sampling = study.sampling;
  Fingerprint parts{
      {"environment", of(e.layers, e.halfspace, e.surface, e.surface_depth)},
      {"source", of(source.depth, source.range, source.time, source.speed)},
      {"array", of(array.depths, array.offset, array.tilt, array.bow)},
      {"priors", of(study.unknowns, study.uncertain)},
      {"data", of(study.data, study.fields)},
      {"solver", of(s.method, s.tolerance, s.loss, s.max_iterations, s.regularization, s.rank,
                    s.robust, s.robust_threshold, s.recentre, s.step_share, s.field_model(),
                    s.field_tolerance, s.max_angle, s.pade_terms)},
      {"seed", of(ensemble.seed)},
      {"perturbations", of(ensemble.perturb_data, ensemble.perturb_prior, ensemble.perturb_start,
                           ensemble.ambient_noise, ensemble.quieter_r, ensemble.quieter_z)},
      {"track", of(track.environment, track.method, track.abrupt, track.from_source)},
      {"sampling", of(sampling.draws, sampling.chains, sampling.temperatures, sampling.thinning)},
      {"scans", of(study.scans)}};
  return parts;
}

}  // namespace subbottom
