#include <monofsi/base/errors.h>
#include <monofsi/base/files.h>
#include <monofsi/base/log.h>
#include <monofsi/base/parallel.h>
#include <monofsi/base/timer.h>
#include <monofsi/output/checkpoint.h>
#include <monofsi/output/run_directory.h>

#include <fmt/core.h>
#include <zlib.h>

#include <cinttypes>

namespace monofsi
{
  namespace
  {
    /// Format 2 adds the depths of locally refined cells. A file that has no
    /// need of them is written in format 1, which older programs read too.
    constexpr unsigned int format_version = 2;

    /// The first line holds the version, and the size and checksum of the JSON
    /// text that follows it.
    std::string
    first_line(const unsigned int  version,
               const std::size_t   size,
               const unsigned long checksum)
    {
      return fmt::format(
        "monofsi checkpoint {:04} {:012} {:08x}\n", version, size, checksum);
    }

    constexpr std::size_t first_line_size = 46;

    unsigned long
    crc(const void *bytes, const std::size_t size, const unsigned long seed = 0)
    {
      return crc32_z(seed, static_cast<const Bytef *>(bytes), size);
    }

    /// A number that differs between two meshes, but not if the same mesh is
    /// saved with a few digits less. The offset 1/pi keeps round coordinates
    /// away from where rounding could go either way.
    unsigned long
    fingerprint(const Domain &domain)
    {
      const double              unit    = 1e-8 * domain.file_mesh.diameter();
      std::vector<std::int64_t> numbers = {std::llround(1e6 * std::log(unit))};
      for (const Coordinates node : domain.file_mesh.nodes)
        for (const double x : node)
          numbers.push_back(std::llround(x / unit + 1 / M_PI));
      for (unsigned int cell = 0; cell < domain.mesh.cells.size(); ++cell)
        numbers.push_back(domain.material(cell).is_solid());
      return crc(numbers.data(), numbers.size() * sizeof(numbers[0]));
    }

    /// Moves a level's vectors to and from the file's records, one per cell.
    template <int dim>
    struct Records
    {
      const Level<dim>   &level;
      std::size_t         n_vectors;
      const CellDirectory cells{level};

      std::size_t
      record_size() const
      {
        return n_vectors * (n_node_unknowns<dim> * level.unit.nodes.size() +
                            n_cell_unknowns<dim>)*sizeof(double);
      }

      /// Calls `visit(first cell, count, position)` for runs of owned cells
      /// that follow each other in the file.
      template <typename Visitor>
      void
      for_each_run(const Visitor &visit) const
      {
        for (unsigned int first = 0, n = 0; first < level.n_owned_cells;
             first += n)
          {
            for (n = 1;
                 n < 1024 && first + n < level.n_owned_cells &&
                 cells.number_of(first + n) == cells.number_of(first) + n;)
              ++n;
            visit(first, n, cells.number_of(first) * record_size());
          }
      }

      /// Calls `visit(numbers, size in bytes, place in the run)`.
      template <typename Vectors, typename Visitor>
      void
      for_each_group(Vectors           &vectors,
                     const unsigned int first,
                     const unsigned int n,
                     const Visitor     &visit) const
      {
        std::size_t place = 0;
        const auto  next  = [&](auto *numbers, const std::size_t count) {
          visit(numbers, count * sizeof(double), place);
          place += count * sizeof(double);
        };
        for (unsigned int c = first; c < first + n; ++c)
          for (auto &vector : vectors)
            {
              for (const unsigned int node : level.cells[c].nodes)
                next(vector.begin() + level.offsets[node],
                     n_node_unknowns<dim>);
              next(vector.begin() + level.cells[c].pressure,
                   n_cell_unknowns<dim>);
            }
      }

      std::string
      bytes(const std::vector<Vector> &vectors,
            const unsigned int         first,
            const unsigned int         n) const
      {
        std::string run(n * record_size(), 0);
        for_each_group(
          vectors, first, n, [&](const double *numbers, auto size, auto place) {
            std::memcpy(&run[place], numbers, size);
          });
        return run;
      }

      /// The sum of each record's CRC-32, started from its number, does not
      /// depend on which rank has which cell.
      std::uint32_t
      checksum(const std::string &run, const std::uint64_t first_number) const
      {
        std::uint32_t sum = 0;
        for (std::size_t k = 0; k < run.size() / record_size(); ++k)
          sum += crc(&run[k * record_size()],
                     record_size(),
                     (first_number + k) & 0xffffffffU);
        return sum;
      }
    };

    std::uint32_t
    sum_over_ranks(const std::uint32_t checksum)
    {
      return static_cast<std::uint64_t>(parallel::sum(checksum)) & 0xffffffffU;
    }

    /// Returns the header, and where the records start.
    std::pair<nlohmann::json, std::size_t>
    read_header(const std::filesystem::path &path)
    {
      const File        file(path, File::Mode::read);
      const std::string line    = file.read(0, first_line_size);
      unsigned int      version = 0;
      std::size_t       size    = 0;
      unsigned long     sum     = 0;
      if (std::sscanf(line.c_str(),
                      "monofsi checkpoint %4u %12zu %8lx",
                      &version,
                      &size,
                      &sum) != 3)
        throw OutputError("it does not begin as a checkpoint");

      const std::string text = file.read(first_line_size, size);
      if (crc(text.data(), text.size()) != sum ||
          line != first_line(version, size, sum))
        throw OutputError("its header fails the checksum");
      nlohmann::json header = nlohmann::json::parse(text);
      if (header.at("format") != version)
        throw OutputError("its header contradicts its first line");
      if (version > format_version)
        throw InputError(fmt::format("{} has format {}, but this monofsi knows "
                                     "formats up to {}. Use a newer one.",
                                     path.c_str(),
                                     version,
                                     format_version));
      return {header, first_line_size + size};
    }

    /// Reads a new checkpoint back, on one rank. Throws an OutputError unless
    /// it is whole.
    template <int dim>
    void
    verify(const std::filesystem::path &path, const Records<dim> &records)
    {
      try
        {
          const auto [header, start] = read_header(path);
          const File file(path, File::Mode::read);
          if (file.size() !=
              start + records.cells.size() * records.record_size())
            throw OutputError("it has the wrong length");

          constexpr std::uint64_t n        = 1024;
          std::uint32_t           checksum = 0;
          for (std::uint64_t id = 0; id < records.cells.size(); id += n)
            checksum +=
              records.checksum(file.read(start + id * records.record_size(),
                                         n * records.record_size()),
                               id);
          if (checksum != header.at("checksum"))
            throw OutputError("its data fail the checksum");
        }
      catch (const OutputError &error)
        {
          throw OutputError(
            fmt::format("The new checkpoint {} does not read back as it was "
                        "written: {}. Any earlier one is kept. Check the disk, "
                        "and continue with --resume.",
                        path.string(),
                        error.what()));
        }
    }
  } // namespace

  std::optional<nlohmann::json>
  read_checkpoint_header(const std::filesystem::path &directory)
  {
    for (const char *name :
         {RunDirectory::checkpoint, RunDirectory::previous_checkpoint})
      try
        {
          if (!directory.empty())
            return read_header(directory / name).first;
        }
      catch (const OutputError &)
        {
          // Checkpoints::read() reports what is missing or damaged.
        }
    return {};
  }

  template <int dim>
  Checkpoints<dim>::Checkpoints(const Discretization<dim> &discretization,
                                std::filesystem::path      directory)
    : discretization(discretization)
    , directory(std::move(directory))
  {}

  template <int dim>
  void
  Checkpoints<dim>::write(const Checkpoint &checkpoint)
  {
    const Timer        timer("checkpoints");
    const Level<dim>  &level = discretization[checkpoint.level].level;
    const Records<dim> records{level, checkpoint.vectors.size()};
    for (const Vector &vector : checkpoint.vectors)
      import_ghosts(vector);

    std::uint32_t checksum = 0;
    records.for_each_run([&](unsigned first, unsigned n, std::uint64_t) {
      checksum += records.checksum(records.bytes(checkpoint.vectors, first, n),
                                   records.cells.number_of(first));
    });
    const std::string depths =
      StoredCells<dim>::list_depths(level, records.cells);
    const unsigned int version = depths.empty() ? 1 : format_version;
    nlohmann::json     keys    = {{"format", version},
                                  {"mesh", level.domain.mesh.file.filename().string()},
                                  {"mesh_fingerprint", fingerprint(level.domain)},
                                  {"levels", checkpoint.level + 1},
                                  {"vectors", records.n_vectors},
                                  {"checksum", sum_over_ranks(checksum)},
                                  {"notes", checkpoint.notes}};
    if (const unsigned int method = level.domain.mesh.smoothing.method)
      keys["smoothing_method"] = method;
    if (!depths.empty())
      keys["depths"] = depths;
    if (level.domain.file_mesh.has_improved_division)
      keys["improved_division"] = true;
    const std::string header =
      keys.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);

    // One rank writes all of the file. NFS and Lustre do not promise that
    // writes from several computers to one page leave each other alone.
    const std::filesystem::path latest = directory / RunDirectory::checkpoint;
    const std::size_t           start  = first_line_size + header.size();
    try
      {
        std::optional<File> file;
        parallel::on_root([&] {
          file.emplace(unfinished(latest), File::Mode::create);
          file->write(0,
                      first_line(version,
                                 header.size(),
                                 crc(header.data(), header.size())) +
                        header);
        });

        // Each piece is a run of records, followed by its position.
        parallel::funnel(
          [&](const parallel::Sink &send) {
            records.for_each_run(
              [&](unsigned first, unsigned n, const std::uint64_t position) {
                send(records.bytes(checkpoint.vectors, first, n)
                       .append(reinterpret_cast<const char *>(&position),
                               sizeof(position)));
              });
          },
          [&](const std::string_view piece) {
            std::uint64_t     position = 0;
            const std::size_t size     = piece.size() - sizeof(position);
            std::memcpy(&position, piece.data() + size, sizeof(position));
            file->write(start + position, piece.substr(0, size));
          });

        parallel::on_root([&] {
          file->sync();
          file->drop_cache();
          file.reset();
          verify(unfinished(latest), records);
        });
      }
    catch (const OutputError &)
      {
        std::error_code ignored;
        if (parallel::rank() == 0)
          std::filesystem::remove(unfinished(latest), ignored);
        throw;
      }

    parallel::on_root([&] {
      if (!latest_is_damaged && std::filesystem::exists(latest))
        std::filesystem::rename(latest,
                                directory / RunDirectory::previous_checkpoint);
      std::filesystem::rename(unfinished(latest), latest);
      sync_directory(directory);
    });
    latest_is_damaged = false;
  }

  template <int dim>
  void
  Checkpoints<dim>::find_source(const StoredCells<dim>      &cells,
                                const std::filesystem::path &path)
  {
    const Level<dim> &finest = discretization.finest().level;
    if (!cells.are_below(finest))
      throw InputError(path.string() + " belongs to a finer mesh, with " +
                       cells.settings() + ".");

    source_settings  = cells.settings();
    source_equations = &discretization[cells.index];
    if (cells.are_those_of(source_equations->level))
      return;
    other_level = std::make_unique<Level<dim>>(
      finest.domain,
      cells.index,
      finest.pressure_space,
      cells.make_forest(finest.domain.mesh).number_unknowns());
    other_equations =
      std::make_unique<Equations<dim>>(*other_level, Differentiation::direct);
    source_equations = other_equations.get();
  }

  template <int dim>
  Checkpoint
  Checkpoints<dim>::read_file(const std::filesystem::path &path)
  {
    nlohmann::json header;
    std::size_t    start = 0;
    parallel::collectively(
      [&] { std::tie(header, start) = read_header(path); });

    const Domain &domain = discretization.finest().level.domain;
    if (header.at("mesh_fingerprint") != fingerprint(domain))
      throw InputError(path.string() + " belongs to another mesh: " +
                       header.at("mesh").get<std::string>() +
                       " as it was then, not " + domain.mesh.file.string() +
                       " with this scale and these materials.");
    Checkpoint checkpoint{header.at("levels").get<unsigned int>() - 1,
                          {},
                          header.at("notes")};
    find_source({checkpoint.level, header.value("depths", "")}, path);

    const Level<dim>  &level = source().level;
    const Records<dim> records{level, header.at("vectors")};
    checkpoint.vectors.assign(records.n_vectors, level.make_vector());

    std::uint32_t checksum = 0;
    parallel::collectively([&] {
      const File file(path, File::Mode::read);
      if (file.size() != start + records.cells.size() * records.record_size())
        throw OutputError("it has the wrong length");
      records.for_each_run(
        [&](unsigned first, unsigned n, std::uint64_t position) {
          const std::string run =
            file.read(start + position, n * records.record_size());
          checksum += records.checksum(run, records.cells.number_of(first));
          records.for_each_group(checkpoint.vectors,
                                 first,
                                 n,
                                 [&](double *numbers, auto size, auto place) {
                                   std::memcpy(numbers, &run[place], size);
                                 });
        });
    });
    if (sum_over_ranks(checksum) != header.at("checksum"))
      throw OutputError("its data fail the checksum");
    return checkpoint;
  }

  template <int dim>
  Checkpoint
  Checkpoints<dim>::read()
  {
    const Timer timer("checkpoints");
    std::string faults;
    for (const char *name :
         {RunDirectory::checkpoint, RunDirectory::previous_checkpoint})
      if (const auto path = directory / name;
          parallel::max(std::filesystem::exists(path)) > 0)
        try
          {
            Checkpoint checkpoint = read_file(path);
            if (!faults.empty())
              logging::line(faults +
                            "Falling back to the previous checkpoint, " +
                            path.string() + ".");
            return checkpoint;
          }
        catch (const OutputError &error)
          {
            faults += path.string() + " is damaged: " + error.what() + ". ";
            latest_is_damaged = true;
          }

    throw InputError(
      faults.empty() ?
        directory.string() +
          " holds no checkpoint. Name the output directory of a run in time." :
        faults + "No whole checkpoint is left. Start again with --overwrite.");
  }

  template class Checkpoints<2>;
  template class Checkpoints<3>;
} // namespace monofsi
