#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>

namespace monofsi
{
  File::File(std::filesystem::path file, const Mode mode)
    : path(std::move(file))
    , mode(mode)
    , descriptor(
        open(path.c_str(),
             mode == Mode::read ?
               O_RDONLY :
               O_WRONLY | (mode == Mode::create ? O_CREAT | O_TRUNC : 0),
             0666))
  {
    if (descriptor < 0)
      fail();
  }

  File::~File()
  {
    close(descriptor);
  }

  void
  File::fail() const
  {
    const int   cause = errno;
    std::string message =
      std::string(mode == Mode::read ? "Cannot read " : "Cannot write ") +
      path.string() + ": " + std::strerror(cause) + ".";
    if (cause == ENOSPC || cause == EDQUOT || cause == EFBIG)
      message += " Make room on the disk, and continue with --resume.";
    throw OutputError(message);
  }

  std::uint64_t
  File::size() const
  {
    struct stat status = {};
    if (fstat(descriptor, &status) != 0)
      fail();
    return status.st_size;
  }

  void
  File::write(std::uint64_t position, std::string_view bytes) const
  {
    while (!bytes.empty())
      {
        const ssize_t count = pwrite(
          descriptor, bytes.data(), bytes.size(), static_cast<off_t>(position));
        if (count < 0 && errno != EINTR)
          fail();
        position += std::max<ssize_t>(count, 0);
        bytes.remove_prefix(std::max<ssize_t>(count, 0));
      }
  }

  std::string
  File::read(const std::uint64_t position, const std::size_t count) const
  {
    std::string bytes(std::min(count, size() - std::min(position, size())), 0);
    for (std::size_t done = 0; done < bytes.size();)
      {
        const ssize_t more = pread(descriptor,
                                   &bytes[done],
                                   bytes.size() - done,
                                   static_cast<off_t>(position + done));
        if (more == 0 || (more < 0 && errno != EINTR))
          fail();
        done += std::max<ssize_t>(more, 0);
      }
    return bytes;
  }

  void
  File::sync() const
  {
    if (fsync(descriptor) != 0 && errno != EINVAL)
      fail();
  }

  void
  File::drop_cache() const
  {
    posix_fadvise(descriptor, 0, 0, POSIX_FADV_DONTNEED);
  }

  DirectoryLock::DirectoryLock(const std::filesystem::path &directory)
    : descriptor(open(directory.c_str(), O_RDONLY | O_CLOEXEC))
  {
    for (int tenths = 0;
         descriptor >= 0 && flock(descriptor, LOCK_EX | LOCK_NB) != 0 &&
         errno == EWOULDBLOCK;
         ++tenths)
      if (tenths < 50)
        usleep(100'000);
      else
        {
          close(descriptor);
          throw InputError(
            "Another run is writing to " + directory.string() +
            ". Wait for it, or choose another directory with --output.");
        }
  }

  DirectoryLock::~DirectoryLock()
  {
    if (descriptor >= 0)
      close(descriptor);
  }

  void
  sync_directory(const std::filesystem::path &directory)
  {
    if (const int descriptor = open(directory.c_str(), O_RDONLY);
        descriptor >= 0)
      {
        fsync(descriptor);
        close(descriptor);
      }
  }

  std::filesystem::path
  unfinished(const std::filesystem::path &path)
  {
    return path.string() + ".part";
  }

  void
  replace_file(const std::filesystem::path &path,
               const std::string_view       bytes,
               const bool                   durable)
  {
    try
      {
        const File file(unfinished(path), File::Mode::create);
        file.write(0, bytes);
        if (durable)
          file.sync();
      }
    catch (const OutputError &)
      {
        std::error_code ignored;
        std::filesystem::remove(unfinished(path), ignored);
        throw;
      }
    std::filesystem::rename(unfinished(path), path);
  }
} // namespace monofsi
