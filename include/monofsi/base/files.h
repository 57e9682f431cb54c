#pragma once

#include <cstdint>
#include <filesystem>
#include <string_view>

namespace monofsi
{
  /// A file whose every failure, a full disk above all, is an OutputError that
  /// names it and the cause.
  class File
  {
  public:
    enum class Mode
    {
      read,
      create,
      update
    };

    File(std::filesystem::path path, Mode mode);
    File(const File &) = delete;
    ~File();

    std::uint64_t
    size() const;

    void
    write(std::uint64_t position, std::string_view bytes) const;

    /// Fewer bytes if the file ends before.
    std::string
    read(std::uint64_t position, std::size_t count) const;

    /// Returns when the bytes are on the disk.
    void
    sync() const;

    /// Makes later reads come from the disk or the server, and not from memory.
    /// The bytes must have been synced.
    void
    drop_cache() const;

  private:
    [[noreturn]] void
    fail() const;

    const std::filesystem::path path;
    const Mode                  mode;
    const int                   descriptor;
  };

  /// Keeps other processes on this computer from locking the same directory,
  /// for as long as it lives. On a file system that has no locks it does
  /// nothing.
  class DirectoryLock
  {
  public:
    /// Waits a few seconds for a process that is just ending. Throws an
    /// InputError if the directory stays locked.
    explicit DirectoryLock(const std::filesystem::path &directory);

    DirectoryLock(const DirectoryLock &) = delete;

    ~DirectoryLock();

  private:
    const int descriptor;
  };

  /// Returns when the directory's entries are on the disk, where the system
  /// allows it.
  void
  sync_directory(const std::filesystem::path &directory);

  /// The name under which a file grows until it is complete.
  std::filesystem::path
  unfinished(const std::filesystem::path &path);

  /// Writes a file such that it is at any instant either its old or its new
  /// self. If @p durable, that holds across a power cut too.
  void
  replace_file(const std::filesystem::path &path,
               std::string_view             bytes,
               bool                         durable = false);
} // namespace monofsi
