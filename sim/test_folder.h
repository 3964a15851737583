// TCs as a folder of tests.json, FASM and BLIF. docs/file-formats.md describes it.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fabric/fasm.h"
#include "sim/test.h"
#include "support/files/output_folder.h"
#include "support/text/text_file.h"

namespace fabfault {

constexpr std::string_view kTestIndexFile = "tests.json";
constexpr unsigned kTestFolderFormat = 2;

// The formats differ only in this.
constexpr FasmDialect fasm_dialect_of(std::uint64_t format) {
  return format == 1 ? FasmDialect::ZeroUsesSite : FasmDialect::Standard;
}

struct TestFolder {
  std::vector<Test> tests;  // At least one, and each passes check_test().
  InputHashes hashes;
  std::vector<std::string> warnings;
};

// Throws an InputError with file and line.
TestFolder read_test_folder(const Device& device, const std::filesystem::path& folder);

// Writes and commits. Of the files that were there, it removes only the FASM and BLIF files that
// the earlier tests.json names and the new one does not.
void write_test_folder(const Device& device, std::span<const Test> tests, OutputFolder& folder);

// SHA-256 of the tests as a folder of format 1 spells them. It does not depend on file names,
// comments, layout or the format of their own folder, and so matches what earlier releases stored.
std::string hash_tests(const Device& device, std::span<const Test> tests);

}  // namespace fabfault
