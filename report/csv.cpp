#include "csv.hpp"

#include <algorithm>
#include <utility>

#include "../core/numbers.hpp"
#include "../files/output_file.hpp"

namespace wellposed {

RowSink csv_sink(const Model& model, std::function<void(std::string_view)> write) {
  std::string header = "t";
  for (const std::string& name : model.output_names()) header += "," + csv_cell(name);
  header += '\n';
  return [header, write = std::move(write), width = model.output_names().size(),
          text = std::string()](const Rows& rows) mutable {
    constexpr std::size_t longest_cell = 33;
    text.resize(std::max(text.size(), header.size() + rows.times.size() * (width + 1) * longest_cell));
    char* end = std::ranges::copy(header, text.data()).out;
    header.clear();
    const double* value = rows.values.data();
    for (const double t : rows.times) {
      end = write_number(end, t);
      for (std::size_t i = 0; i < width; ++i) {
        *end++ = ',';
        end = write_number(end, *value++);
      }
      *end++ = '\n';
    }
    write({text.data(), end});
  };
}

SweepSink csv_sink(const Sweep& runs, std::function<void(std::string_view)> write) {
  std::string header = "run";
  for (const auto* names : {&runs.parameter_names(), &runs.metric_names()}) {
    for (const std::string& name : *names) header += "," + csv_cell(name);
  }
  header += ",status\n";
  return [header, write = std::move(write)](const SweepRow& row) mutable {
    std::string line = std::exchange(header, {}) + std::to_string(row.run);
    std::array<char, 32> cell{};
    for (const auto* values : {&row.parameters, &row.metrics}) {
      for (const double value : *values) {
        line += ',';
        if (!std::isnan(value)) line.append(cell.data(), write_number(cell.data(), value));
      }
    }
    line += row.status == SweepRow::Status::ok ? ",ok\n" : "," + csv_cell(row.cause) + "\n";
    write(line);
  };
}

Statistics simulate_to_csv(const Model& model, const std::filesystem::path& file, const SimulationOptions& options) {
  OutputFile out(file, model.files());
  Statistics statistics = simulate(model, options, csv_sink(model, [&](std::string_view text) { out.write(text); }));
  out.close();
  return statistics;
}

}  // namespace wellposed
