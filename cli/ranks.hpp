// A sweep over the processes that mpirun started. Each makes its share of the runs, and rank 0 puts the rows in order.
#pragma once

#include "../studies/sweep.hpp"
#include "mpi/channel.hpp"

namespace wellposed::cli {

class Ranks {
 public:
  /// Starts MPI if a launcher started this process as one of several. Where that cannot be done, rank 0 warns and
  /// works alone.
  Ranks();

  /// Whether this process writes the result.
  [[nodiscard]] bool is_first() const { return channel_.rank == 0; }
  [[nodiscard]] bool are_several() const { return channel_.size > 1; }
  /// The threads that leave cores to the other processes on this machine; 0 where it may use all that it is given.
  [[nodiscard]] unsigned fair_threads() const;

  /// As Sweep::run on rank 0. The others send their rows there, and call neither function. Throws InvalidInput unless
  /// all have the same `request`, a text that tells sweeps apart.
  void run(const Sweep& sweep, const std::string& request, const SweepSink& sink,
           const std::function<bool(std::int64_t)>& progress) const;

 private:
  Channel channel_;
};

}  // namespace wellposed::cli
