#include "frontend/tables/xlsx/archive.hpp"

#include <minizip/unzip.h>
#include <minizip/zip.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <new>

#include <utility>
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace conifer {
namespace {

/// A sheet of like cells packs to about a fiftieth. Below the free size, nothing is refused.
constexpr std::size_t greatest_inflation = 150;
constexpr std::size_t free_unpacked_bytes = std::size_t{64} << 20U;
constexpr unsigned piece_bytes = 1U << 16U;

}  // namespace

/// A string as a file for minizip.
struct MemoryFile {
  std::string bytes;
  std::size_t at = 0;

  static MemoryFile& of(void* stream) { return *static_cast<MemoryFile*>(stream); }

  zlib_filefunc64_def functions() {
    return {.zopen64_file = [](void* own, const void* /*name*/, int /*mode*/) { return own; },
            .zread_file = [](void* /*own*/, void* stream, void* to, uLong size) -> uLong {
              const std::size_t count = of(stream).bytes.copy(static_cast<char*>(to), size, of(stream).at);
              of(stream).at += count;
              return count;
            },
            .zwrite_file =
                [](void* /*own*/, void* stream, const void* from, uLong size) {
                  of(stream).bytes.replace(of(stream).at, size, static_cast<const char*>(from), size);
                  of(stream).at += size;
                  return size;
                },
            .ztell64_file = [](void* /*own*/, void* stream) -> ZPOS64_T { return of(stream).at; },
            .zseek64_file = [](void* /*own*/, void* stream, ZPOS64_T offset,
                               int origin) -> long {  // NOLINT(google-runtime-int)
              MemoryFile& file = of(stream);
              offset += origin == ZLIB_FILEFUNC_SEEK_CUR   ? file.at
                        : origin == ZLIB_FILEFUNC_SEEK_END ? file.bytes.size()
                                                           : 0;
              if (offset > file.bytes.size()) return -1;
              file.at = offset;
              return 0;
            },
            .zclose_file = [](void* /*own*/, void* /*stream*/) { return 0; },
            .zerror_file = [](void* /*own*/, void* /*stream*/) { return 0; },
            .opaque = this};
  }
};

namespace {

class Packer {
 public:
  Packer() : functions_(file_.functions()), zip_(zipOpen2_64("", APPEND_STATUS_CREATE, nullptr, &functions_)) {
    require(zip_ != nullptr);
  }
  ~Packer() { zipClose(zip_, nullptr); }
  Packer(const Packer&) = delete;
  Packer& operator=(const Packer&) = delete;

  void add(const std::string& name, std::string_view text) {
    begin(name, Z_DEFLATED, false, text);
    require(zipCloseFileInZip(zip_) == ZIP_OK);
  }

  void add_packed(const std::string& name, const unz_file_info64& info, std::string_view packed) {
    begin(name, static_cast<int>(info.compression_method), true, packed);
    require(zipCloseFileInZipRaw64(zip_, info.uncompressed_size, info.crc) == ZIP_OK);
  }

  std::string finish() {
    require(zipClose(std::exchange(zip_, nullptr), nullptr) == ZIP_OK);
    return std::move(file_.bytes);
  }

 private:
  /// Only memory can run out here.
  static void require(bool has_worked) {
    if (!has_worked) throw std::bad_alloc();
  }

  /// Every part has the first date of the format, so that the same data gives the same bytes.
  void begin(const std::string& name, int method, bool is_packed, std::string_view bytes) {
    constexpr int quick_level = 3;
    zip_fileinfo info{};
    info.tmz_date.tm_mday = 1;
    require(zipOpenNewFileInZip2_64(zip_, name.c_str(), &info, nullptr, 0, nullptr, 0, nullptr, method, quick_level,
                                    is_packed ? 1 : 0, bytes.size() > UINT32_MAX ? 1 : 0) == ZIP_OK);
    for (; !bytes.empty(); bytes.remove_prefix(std::min<std::size_t>(bytes.size(), piece_bytes)))
      require(zipWriteInFileInZip(zip_, bytes.data(), std::min<std::size_t>(bytes.size(), piece_bytes)) == ZIP_OK);
  }

  MemoryFile file_;
  zlib_filefunc64_def functions_;
  zipFile zip_;
};

}  // namespace

struct Archive::Handle {
  struct Part {
    std::string name;
    unz64_file_pos place;
    unz_file_info64 info;
  };

  Handle() = default;
  ~Handle() { unzClose(zip); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  /// Returns whether the part was whole.
  bool read(const Part& part, bool stays_packed, const std::function<void(std::string_view)>& take) const {
    int method = 0;
    int level = 0;
    if (unzGoToFilePos64(zip, &part.place) != UNZ_OK ||
        unzOpenCurrentFile2(zip, &method, &level, stays_packed ? 1 : 0) != UNZ_OK)
      return false;
    std::string piece(piece_bytes, '\0');
    int size = 0;
    while ((size = unzReadCurrentFile(zip, piece.data(), piece_bytes)) > 0)
      take(std::string_view(piece).substr(0, size));
    return unzCloseCurrentFile(zip) == UNZ_OK && size == 0;
  }

  MemoryFile file;
  unzFile zip = nullptr;
  std::vector<Part> parts;
  std::map<std::string, std::size_t> places;  ///< By the name in lower case.
};

Archive::Archive(std::string bytes, std::string file, Span request)
    : file_(std::move(file)), request_(request), handle_(std::make_unique<Handle>()) {
  if (bytes.starts_with("\xD0\xCF\x11\xE0"))
    refuse("it is an old .xls workbook, or has a password; save it as .xlsx without one");
  handle_->file.bytes = std::move(bytes);
  zlib_filefunc64_def functions = handle_->file.functions();
  unzFile zip = handle_->zip = unzOpen2_64("", &functions);
  if (zip == nullptr) refuse("it is not an .xlsx workbook, or it is cut short");
  for (int state = unzGoToFirstFile(zip); state == UNZ_OK; state = unzGoToNextFile(zip)) {
    std::array<char, 1024> name{};
    Handle::Part& part = handle_->parts.emplace_back();
    if (unzGetCurrentFileInfo64(zip, &part.info, name.data(), name.size() - 1, nullptr, 0, nullptr, 0) != UNZ_OK)
      refuse("it is damaged");
    unzGetFilePos64(zip, &part.place);
    part.name = name.data();
    handle_->places.emplace(lower_case(part.name), handle_->parts.size() - 1);
  }
}

Archive::~Archive() = default;

void Archive::refuse(std::string_view reason) const { fail_on_file(request_, "cannot read {}: {}", file_, reason); }

bool Archive::has(const std::string& part) const { return handle_->places.contains(lower_case(part)); }

bool Archive::is_inflated(std::size_t bytes) const {
  return bytes > 2 * limits::file_bytes ||
         bytes > std::max(free_unpacked_bytes, greatest_inflation * handle_->file.bytes.size());
}

void Archive::stream(const std::string& part, const std::function<void(std::string_view)>& take) const {
  if (!has(part)) refuse(fmt::format("it is not an .xlsx workbook, or it lacks its part {}", part));
  const Handle::Part& own = handle_->parts[handle_->places.at(lower_case(part))];
  // Unpacking stops at the size that is stated.
  if (is_inflated(own.info.uncompressed_size))
    refuse(fmt::format("its part {} unpacks to {} MB, which is past the limit for a file of this size", part,
                       own.info.uncompressed_size >> 20U));
  const bool is_whole = handle_->read(own, false, take);
  if (!is_whole) refuse(fmt::format("its part {} is damaged", part));
}

std::string Archive::text(const std::string& part) const {
  std::string all;
  stream(part, [&](std::string_view piece) { all += piece; });
  return all;
}

std::string Archive::with(const Changes& changes) const {
  Packer packer;
  for (const auto& [name, text] : changes) {
    if (!text.empty()) packer.add(name, text);
  }
  for (const Handle::Part& part : handle_->parts) {
    if (std::ranges::any_of(changes,
                            [&](const auto& change) { return lower_case(change.first) == lower_case(part.name); }))
      continue;
    std::string packed;
    const bool is_whole = handle_->read(part, true, [&](std::string_view piece) { packed += piece; });
    if (!is_whole) refuse(fmt::format("its part {} is damaged", part.name));
    packer.add_packed(part.name, part.info, packed);
  }
  return packer.finish();
}

std::string Archive::of(const Changes& parts) {
  Packer packer;
  for (const auto& [name, text] : parts) packer.add(name, text);
  return packer.finish();
}

}  // namespace conifer
