#include "c_pieces.hpp"

#include <fmt/core.h>

#include "../../core/instants.hpp"
#include "../../equations/machine/c_text.hpp"
#include "c_names.hpp"

namespace wellposed {

std::string c_grid(double origin, double step, std::string_view count) {
  const TimeGrid grid(origin, step);
  std::vector<double> units{1};
  while (units.size() < 23) units.push_back(10 * units.back());
  units.push_back(std::round(1 / step));
  const auto linear = [&](double first, double slope) {
    return (first == 0 ? "" : c_number(first) + " + ") + fmt::format("(double){}", count) +
           (slope == 1 ? "" : " * " + c_number(slope));
  };
  for (const double unit : units) {
    const double first = std::round(origin * unit);
    const double slope = std::round(step * unit);
    if (!(std::abs(first) < 1e13 && slope < 1e13) || first / unit != grid[0] || !same_instant(slope / unit, step))
      continue;
    return fmt::format(fmt::runtime(first == 0 ? "{} / {}" : "({}) / {}"), linear(first, slope), c_number(unit));
  }
  return linear(origin, step);
}

std::string c_function(std::string_view comment, std::string_view signature, const std::string& body) {
  return fmt::format(
      "\n{}{} {{\n{}{}}}\n", comment.empty() ? "" : fmt::format("/* {} */\n", comment), signature,
      body.find("s->") == std::string::npos && body.find("(s") == std::string::npos ? "  (void)s;\n" : "", body);
}

std::string c_member(std::string_view type, const std::string& declarator, std::string_view meaning) {
  const bool says_more = !meaning.empty() && meaning != declarator;
  return fmt::format("  {} {};{}\n", type, declarator, says_more ? " /* " + c_comment(meaning) + " */" : "");
}

CSignals::CSignals(const std::vector<std::string>& names) {
  CScope scope;
  for (std::size_t k = 0; k < names.size();) {
    const std::string base = names[k].ends_with("[0]") ? names[k].substr(0, names[k].size() - 3) : names[k];
    std::size_t width = 0;
    while (k + width < names.size() && names[k + width] == fmt::format("{}[{}]", base, width)) ++width;
    const std::string member = scope.claim(base);
    members +=
        c_member("double", width > 0 ? fmt::format("{}[{}]", member, width) : member, member == base ? "" : base);
    if (width == 0) entries.push_back(member);
    for (std::size_t i = 0; i < width; ++i) entries.push_back(fmt::format("{}[{}]", member, i));
    k = entries.size();
  }
  if (names.empty()) members = c_member("char", "none", "C has no empty struct");
}

}  // namespace wellposed
