#pragma once

#include <cstddef>
#include <functional>

namespace fabfault {

// Runs `work` in a TBB arena of that many threads.
void on_threads(std::size_t threads, const std::function<void()>& work);

}  // namespace fabfault
