#include "sim/threads.h"

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

namespace fabfault {

void on_threads(std::size_t threads, const std::function<void()>& work) {
  // The arena alone cannot have more threads than there are processors.
  const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace fabfault
