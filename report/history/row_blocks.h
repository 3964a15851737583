// Cuts a campaign's rows into blocks that other campaigns are likely to have too.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "report/results/result_rows.h"

namespace fabfault {

struct Blob {
  std::string hash;  // Of the text.
  std::string compressed;
};

// Names and verdicts are kept apart, since they change on different nights.
struct RowBlock {
  Blob names;
  Blob verdicts;
};

Blob make_blob(std::string_view text);
// The rows again, from the texts of a block's two blobs.
void append_rows(std::string_view names, std::string_view verdicts, std::string& rows);

class RowBlocks {
 public:
  void add(const ResultRow& row);
  std::vector<RowBlock> finish();

 private:
  void end_block();

  std::string names_;
  std::string verdicts_;
  std::vector<RowBlock> blocks_;
};

}  // namespace fabfault
