#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

#include <cstddef>
#include <functional>

namespace fabfault {

// Runs `work` in a TBB arena of that many threads.
inline void on_threads(std::size_t threads, const std::function<void()>& work) {
  // The arena alone cannot have more threads than there are processors.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace fabfault
