#include "sim/systemc/board.h"

namespace fabfault::systemc {
namespace {

// Nothing has a delay, so one step of time runs delta cycles until no cell is awake.
void run_delta_cycles() {
  static const sc_core::sc_time step = sc_core::sc_get_time_resolution();
  sc_core::sc_start(step);
}

}  // namespace

std::string Board::next_name(const std::string& kind) const {
  return kind + '_' + std::to_string(cells_.size());
}

void Board::end_elaboration() {
  run_delta_cycles();
}

void Board::restart() {
  rewire();
  registers_.reset();
}

void Board::rewire() {
  for (const std::unique_ptr<Cell>& cell : cells_) {
    for (Signal& output : cell->outputs()) output.forget_readers();
  }
  for (const std::unique_ptr<Cell>& cell : cells_) {
    for (Signal* input : cell->inputs()) {
      if (input != nullptr) input->add_reader(*cell);
    }
    cell->wake();
  }
  loop_cuts_ = find_loop_cuts(cells_);
}

void Board::settle() {
  registers_.begin_settle();
  do {
    evaluate_logic();
  } while (registers_.end_round());
}

// Logic without loops has one fixed point, which events reach from any earlier values. A loop
// could remember, so it is held at X until all else has settled. From there values only become
// known, and stop at the least fixed point.
void Board::evaluate_logic() {
  if (!loop_cuts_.empty()) {
    for (const LoopCut& cut : loop_cuts_) cut.signal->hold_unknown();
    run_delta_cycles();
    for (const LoopCut& cut : loop_cuts_) {
      cut.signal->release();
      cut.writer->wake();
    }
  }
  run_delta_cycles();
}

}  // namespace fabfault::systemc
