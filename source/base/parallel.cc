#include <monofsi/base/errors.h>
#include <monofsi/base/failures.h>
#include <monofsi/base/parallel.h>

#include <mpi.h>

#include <algorithm>
#include <climits>
#include <cstdint>
#include <exception>
#include <numeric>
#include <string>

namespace monofsi::parallel
{
  namespace
  {
    double
    reduce(double x, MPI_Op operation)
    {
      MPI_Allreduce(MPI_IN_PLACE, &x, 1, MPI_DOUBLE, operation, MPI_COMM_WORLD);
      return x;
    }

    /// MPI counts in `int`, so a long list goes in several messages.
    constexpr std::size_t message_length = INT_MAX / sizeof(double);

    enum Tag : int
    {
      list_tag = 7001,
      piece_tag,
      last_piece_tag
    };

    void
    send(const std::vector<double> &list, const int to)
    {
      const std::uint64_t size = list.size();
      MPI_Send(&size, 1, MPI_UINT64_T, to, list_tag, MPI_COMM_WORLD);
      for (std::size_t k = 0; k < size; k += message_length)
        MPI_Send(&list[k],
                 static_cast<int>(std::min(size - k, message_length)),
                 MPI_DOUBLE,
                 to,
                 list_tag,
                 MPI_COMM_WORLD);
    }

    std::vector<double>
    receive(const int from)
    {
      std::uint64_t size = 0;
      MPI_Recv(&size,
               1,
               MPI_UINT64_T,
               from,
               list_tag,
               MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
      std::vector<double> list(size);
      for (std::size_t k = 0; k < size; k += message_length)
        MPI_Recv(&list[k],
                 static_cast<int>(std::min(size - k, message_length)),
                 MPI_DOUBLE,
                 from,
                 list_tag,
                 MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
      return list;
    }
  } // namespace

  unsigned int
  rank()
  {
    int result = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &result);
    return result;
  }

  unsigned int
  n_ranks()
  {
    int result = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &result);
    return result;
  }

  double
  sum(const double x)
  {
    return reduce(x, MPI_SUM);
  }

  double
  min(const double x)
  {
    return reduce(x, MPI_MIN);
  }

  double
  max(const double x)
  {
    return reduce(x, MPI_MAX);
  }

  void
  sum(std::vector<double> &x)
  {
    if (!x.empty())
      MPI_Allreduce(MPI_IN_PLACE,
                    x.data(),
                    static_cast<int>(x.size()),
                    MPI_DOUBLE,
                    MPI_SUM,
                    MPI_COMM_WORLD);
  }

  std::vector<double>
  concatenate(const std::vector<double> &x)
  {
    const int        size = static_cast<int>(x.size());
    std::vector<int> sizes(n_ranks()), starts(n_ranks() + 1, 0);
    MPI_Allgather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, MPI_COMM_WORLD);
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);

    std::vector<double> all(starts.back());
    MPI_Allgatherv(x.data(),
                   size,
                   MPI_DOUBLE,
                   all.data(),
                   sizes.data(),
                   starts.data(),
                   MPI_DOUBLE,
                   MPI_COMM_WORLD);
    return all;
  }

  std::vector<std::vector<double>>
  gather(const std::vector<double> &mine)
  {
    if (rank() > 0)
      {
        send(mine, 0);
        return {};
      }
    std::vector<std::vector<double>> all = {mine};
    for (unsigned int other = 1; other < n_ranks(); ++other)
      all.push_back(receive(static_cast<int>(other)));
    return all;
  }

  std::vector<double>
  scatter(const std::vector<std::vector<double>> &all)
  {
    if (rank() > 0)
      return receive(0);
    for (unsigned int other = 1; other < n_ranks(); ++other)
      send(all[other], static_cast<int>(other));
    return all[0];
  }

  void
  funnel(const std::function<void(const Sink &)> &produce, const Sink &consume)
  {
    // After an error all messages are still sent and received, so that no rank
    // is left waiting.
    std::exception_ptr error;
    const auto         attempt = [&](const auto &work) {
      try
        {
          if (!error)
            work();
        }
      catch (const std::exception &)
        {
          error = std::current_exception();
        }
    };

    if (rank() > 0)
      {
        attempt([&] {
          produce([](const std::string_view piece) {
            MPI_Ssend(piece.data(),
                      static_cast<int>(piece.size()),
                      MPI_CHAR,
                      0,
                      piece_tag,
                      MPI_COMM_WORLD);
          });
        });
        MPI_Ssend(nullptr, 0, MPI_CHAR, 0, last_piece_tag, MPI_COMM_WORLD);
      }
    else
      attempt([&] { produce(consume); });

    std::string piece;
    for (unsigned int other = 1; rank() == 0 && other < n_ranks();)
      {
        MPI_Status status;
        int        size = 0;
        MPI_Probe(
          static_cast<int>(other), MPI_ANY_TAG, MPI_COMM_WORLD, &status);
        MPI_Get_count(&status, MPI_CHAR, &size);
        piece.resize(size);
        MPI_Recv(piece.data(),
                 size,
                 MPI_CHAR,
                 status.MPI_SOURCE,
                 status.MPI_TAG,
                 MPI_COMM_WORLD,
                 MPI_STATUS_IGNORE);
        if (status.MPI_TAG == last_piece_tag)
          ++other;
        else
          attempt([&] { consume(piece); });
      }

    collectively([&] {
      if (error)
        std::rethrow_exception(error);
    });
  }

  void
  collectively(const std::function<void()> &work)
  {
    // The first character tells the kind of error.
    std::string error;
    try
      {
        work();
      }
    catch (const InputError &e)
      {
        error = std::string("I") + e.what();
      }
    catch (const OutputError &e)
      {
        error = std::string("O") + e.what();
      }
    catch (const std::exception &e)
      {
        error = (is_out_of_memory(e) ? "M" : "?") + describe_failure(e);
      }

    const int first = static_cast<int>(min(error.empty() ? n_ranks() : rank()));
    if (first == static_cast<int>(n_ranks()))
      return;

    int length = static_cast<int>(error.size());
    MPI_Bcast(&length, 1, MPI_INT, first, MPI_COMM_WORLD);
    error.resize(length);
    MPI_Bcast(error.data(), length, MPI_CHAR, first, MPI_COMM_WORLD);

    if (error[0] == 'I')
      throw InputError(error.substr(1));
    if (error[0] == 'O')
      throw OutputError(error.substr(1));
    if (error[0] == 'M')
      throw OutOfMemory(error.substr(1));
    throw std::runtime_error(error.substr(1));
  }

  void
  on_root(const std::function<void()> &work)
  {
    collectively([&] {
      if (rank() == 0)
        work();
    });
  }
} // namespace monofsi::parallel
