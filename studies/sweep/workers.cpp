#include "workers.hpp"

#include <condition_variable>
#include <thread>

#include "../../equations/machine/lane_kernels.hpp"
#include "cores.hpp"

namespace wellposed {
namespace {

class Workers {
 public:
  Workers(const SweepPlan& plan, SweepShare share)
      : plan_(plan), share_(share), runs_((plan.points.size() - share.index + share.count - 1) / share.count) {
    threads_wanted_ = plan.options.threads > 0 ? plan.options.threads : usable_cores();
    // Lanes pay only when full. Lone runs come in small batches, so that the threads end together.
    const std::int64_t each = (runs_ + threads_wanted_ - 1) / threads_wanted_;
    batch_size_ = std::clamp<std::int64_t>(plan.uses_lanes ? each : each / 256, 1, most_lanes);
    batches_ = (runs_ + batch_size_ - 1) / batch_size_;
    threads_wanted_ = std::min(threads_wanted_, batches_);
  }
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  ~Workers() {
    stop();
    for (std::thread& thread : threads_) thread.join();
  }

  void run(const SweepSink& sink, const std::function<bool(std::int64_t)>& progress) {
    using Clock = std::chrono::steady_clock;
    constexpr std::chrono::milliseconds pause(100);
    start();
    Clock::time_point report = Clock::now() + pause;
    for (bool working = true; working;) {
      std::vector<std::vector<SweepRow>> due;
      {
        std::unique_lock lock(mutex_);
        rows_ready_.wait_until(lock, report, [&] { return ended_ == threads_.size() || is_piling_up(); });
        if (fault_) std::rethrow_exception(fault_);
        working = ended_ < threads_.size();
        while (!done_.empty() && (stop_ || done_.begin()->first == delivered_)) {
          due.push_back(std::move(done_.extract(done_.begin()).mapped()));
          ++delivered_;
        }
      }
      room_made_.notify_all();
      for (const std::vector<SweepRow>& batch : due) pass_on(batch, sink);
      if (Clock::now() < report) continue;
      if (working && progress && !progress(finished_)) stop();
      report = Clock::now() + pause;
    }
  }

 private:
  // How many batches the threads may be ahead of the sink.
  [[nodiscard]] std::int64_t lead() const { return 256 * threads_wanted_; }
  [[nodiscard]] bool is_piling_up() const {
    return std::ssize(done_) >= lead() / 2 && done_.begin()->first == delivered_;
  }

  // After a stop, a batch may come in behind later ones. It is dropped, which keeps the order.
  void pass_on(const std::vector<SweepRow>& batch, const SweepSink& sink) {
    for (const SweepRow& row : batch) {
      if (row.run <= last_run_) continue;
      last_run_ = row.run;
      sink(row);
    }
  }

  void start() {
    try {
      while (std::ssize(threads_) < threads_wanted_) threads_.emplace_back([this] { work(); });
    } catch (const std::system_error& error) {
      // Fewer threads give the same rows.
      if (threads_.empty()) throw ComputationFailed(std::string("no thread could be started: ") + error.what());
    }
  }

  void stop() {
    const std::lock_guard lock(mutex_);
    stop_ = true;
    room_made_.notify_all();
  }

  void make(std::int64_t batch) {
    std::vector<std::int64_t> runs;
    for (std::int64_t k = batch * batch_size_; k < std::min(runs_, (batch + 1) * batch_size_); ++k) {
      runs.push_back(share_.index + k * share_.count);
    }
    std::vector<SweepRow> rows = plan_.rows(runs, stop_);
    finished_ += std::ssize(rows);
    const std::lock_guard lock(mutex_);
    done_.emplace(batch, std::move(rows));
    if (is_piling_up()) rows_ready_.notify_one();
  }

  std::optional<std::int64_t> next_batch() {
    std::unique_lock lock(mutex_);
    room_made_.wait(lock, [&] { return stop_ || taken_ == batches_ || taken_ < delivered_ + lead(); });
    return stop_ || taken_ == batches_ ? std::nullopt : std::optional(taken_++);
  }

  void work() {
    try {
      while (const std::optional<std::int64_t> batch = next_batch()) make(*batch);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      fault_ = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    ++ended_;
    rows_ready_.notify_one();
  }

  const SweepPlan& plan_;
  SweepShare share_;
  std::int64_t runs_;
  std::int64_t threads_wanted_ = 1, batch_size_ = 1, batches_ = 0, last_run_ = -1;
  std::vector<std::thread> threads_;
  std::atomic<bool> stop_ = false;
  std::atomic<std::int64_t> finished_ = 0;

  std::mutex mutex_;  // guards all below
  std::condition_variable rows_ready_, room_made_;
  std::map<std::int64_t, std::vector<SweepRow>> done_;
  std::int64_t taken_ = 0, delivered_ = 0;
  std::size_t ended_ = 0;
  std::exception_ptr fault_;
};

}  // namespace

void run_on_threads(const SweepPlan& plan, const SweepSink& sink, const std::function<bool(std::int64_t)>& progress,
                    SweepShare share) {
  Workers(plan, share).run(sink, progress);
}

}  // namespace wellposed
