// What the commands on the overall linear system share.
#pragma once

#include "../diagrams/realize.hpp"
#include "command.hpp"
#include "json.hpp"

namespace wellposed::cli {

class LinearCommand : public Command {
 public:
  using Command::Command;

 protected:
  /// Each declares options.
  void takes_ends();
  void takes_linearizing();
  void takes_trimming();
  void takes_tolerance();

  [[nodiscard]] RealizeOptions realizing() const;
  /// The same, for a command that goes on to find the modes.
  [[nodiscard]] RealizeOptions analyzing() const;
  [[nodiscard]] TrimOptions trimming() const;
  [[nodiscard]] Tolerance tolerance() const;

 private:
  std::vector<std::string> from_, to_, fix_, free_;
  std::string linearize_, pade_, tolerance_;
};

/// The entries of options that may be repeated, or hold lists.
[[nodiscard]] std::vector<std::string> all_entries(const std::vector<std::string>& lists);

[[nodiscard]] std::vector<std::string> names_at(const std::vector<std::string>& names,
                                                const std::vector<Index>& places);
/// What follows a verdict of "unstable".
[[nodiscard]] std::string culprits_text(const std::vector<std::string>& states);

[[nodiscard]] Json json_of(const OperatingPoint& point);
[[nodiscard]] std::string point_text(const OperatingPoint& point);

}  // namespace wellposed::cli
