#include "../../linear/text.hpp"
#include "analysis_output.hpp"

namespace wellposed::cli {
namespace {

Json as_json(bool value) { return value; }
Json as_json(Index value) { return value; }
Json as_json(double value) { return value; }
Json as_json(Stability verdict) { return to_text(verdict); }
Json as_json(const Matrix& matrix) { return json_of(matrix); }
Json as_json(const Vector& vector) { return json_of(vector); }
Json as_json(const ComplexVector& vector) { return json_of(vector); }
Json as_json(const TransferFunction& g) { return json_of(g); }

Json as_json(const Eigenvalue& each) {
  return {{"value", json_of(each.value)},     {"algebraic", each.algebraic},
          {"geometric", each.geometric},      {"omega", each.omega},
          {"damping", json_of(each.damping)}, {"uncontrollable", each.uncontrollable},
          {"unobservable", each.unobservable}};
}

Json as_json(const RouthTable& table) {
  return {{"first_column", table.first_column}, {"right_half_plane", table.right_half_plane}, {"rows", table.rows}};
}

Json as_json(const StepFigures& step) {
  return {{"final", json_of(step.final)},
          {"rise_time", json_of(step.rise_time)},
          {"settling_time", json_of(step.settling_time)},
          {"overshoot", json_of(step.overshoot)},
          {"undershoot", json_of(step.undershoot)},
          {"peak", json_of(step.peak)},
          {"peak_time", json_of(step.peak_time)}};
}

template <class T>
Json as_json(const std::vector<T>& items) {
  Json list = Json::array();
  for (const T& item : items) list.push_back(as_json(item));
  return list;
}

}  // namespace

Json analysis_json(const Analysis& analysis) {
  Json json = Json::object();
  const auto put = [&](const char* key, const auto& member) {
    if (std::ranges::count(analysis.keys, key) > 0) json[key] = member ? as_json(*member) : Json();
  };
  put("eigenvalues", analysis.eigenvalues);
  put("stability", analysis.stability);
  put("bibo_stable", analysis.bibo_stable);
  put("controllable", analysis.controllable);
  put("observable", analysis.observable);
  put("stabilizable", analysis.stabilizable);
  put("detectable", analysis.detectable);
  put("controllable_states", analysis.controllable_states);
  put("observable_states", analysis.observable_states);
  put("poles", analysis.poles);
  put("zeros", analysis.zeros);
  put("dc_gain", analysis.dc_gain);
  put("transfer_function", analysis.transfer_function);
  put("characteristic_polynomial", analysis.characteristic_polynomial);
  put("routh", analysis.routh);
  put("step", analysis.step);
  put("hankel_singular_values", analysis.hankel_singular_values);
  return json;
}

}  // namespace wellposed::cli
