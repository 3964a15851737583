#include "support/bytes/compression.h"

#include <zlib.h>
#include <zstd.h>

#include <memory>
#include <new>

#include "support/error.h"
#include "support/text/text_file.h"

namespace fabfault {

std::string compress(std::string_view bytes, int level) {
  const std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context(ZSTD_createCCtx(),
                                                                     ZSTD_freeCCtx);
  if (!context) throw std::bad_alloc();
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_compressionLevel, level);
  ZSTD_CCtx_setParameter(context.get(), ZSTD_c_checksumFlag, 1);
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size =
      ZSTD_compress2(context.get(), frame.data(), frame.size(), bytes.data(), bytes.size());
  if (ZSTD_isError(size) != 0) throw ResourceError(ZSTD_getErrorName(size));
  return frame.substr(0, size);
}

std::optional<std::string> decompress(std::string_view frame) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(),
                                                                     ZSTD_freeDCtx);
  if (!context) throw std::bad_alloc();
  // In steps, since the size in a damaged header could be anything.
  std::string bytes;
  std::string piece(ZSTD_DStreamOutSize(), '\0');
  ZSTD_inBuffer input{frame.data(), frame.size(), 0};
  for (;;) {
    ZSTD_outBuffer output{piece.data(), piece.size(), 0};
    const std::size_t left = ZSTD_decompressStream(context.get(), &output, &input);
    if (ZSTD_isError(left) != 0) return std::nullopt;
    bytes.append(piece, 0, output.pos);
    if (left == 0) return bytes;
    if (input.pos == input.size && output.pos < output.size) return std::nullopt;
  }
}

std::string read_unzipped(const std::string& file) {
  const std::unique_ptr<gzFile_s, decltype(&gzclose)> stream(gzopen(file.c_str(), "rb"), gzclose);
  if (!stream) throw InputError({file}, "cannot be opened");
  std::string bytes;
  std::string piece(std::size_t{1} << 16, '\0');
  for (int count = 0; (count = gzread(stream.get(), piece.data(), 1U << 16)) > 0;) {
    bytes.append(piece, 0, count);
    if (bytes.size() > kLargestTextFile) throw InputError({file}, "has more than 1 GiB");
  }
  int status = Z_OK;
  gzerror(stream.get(), &status);
  if (status != Z_OK) throw InputError({file}, "cannot be read, or is cut short or damaged");
  return bytes;
}

}  // namespace fabfault
